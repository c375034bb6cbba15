"""ROS parameters, derived from the library's declarations."""

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from feature_tracker.core.parameters import Parameters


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
