"""ROS parameters, derived from the library's declarations."""

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from feature_tracker.core.parameters import Parameters
from feature_tracker.runtime.settings import BUILT_INTO_ROS


def take_overrides(node: Node) -> dict[str, object]:
    """Return and undeclare what a node has declared automatically from its overrides.

    Reading all overrides, and not just the known names, is what lets a misspelt one be refused.
    """
    values = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name.split(".")[0] not in BUILT_INTO_ROS:
            values[name] = parameter.value
            node.undeclare_parameter(name)
    return values


def declare_fixed(node: Node, name: str, value: object, description: str) -> None:
    descriptor = ParameterDescriptor(description=description, read_only=True)
    node.declare_parameter(name, value, descriptor, ignore_override=True)


def declare(node: Node, parameters: Parameters, read_only: bool = False) -> None:
    """A name that is declared already stays as it is."""
    for name, item in parameters.declarations().items():
        if node.has_parameter(name):
            continue
        descriptor = ParameterDescriptor(
            description=f"{item.help} [{item.unit}]" if item.unit else item.help,
            additional_constraints=item.allowed + ("" if item.live else "; not while tracking"),
            read_only=read_only,
            dynamic_typing=True,  # so that 30 is accepted where 30.0 is meant
        )
        if item.range and isinstance(item.default, int):
            low, high = map(int, item.range)
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
        elif item.range:
            least, most = map(float, item.range)
            descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
        node.declare_parameter(name, getattr(parameters, name), descriptor, ignore_override=True)
