"""Launch arguments that stay inside the file that they are given to.

launch has one set of configurations, so what an include gives to a file, and the defaults which
that file declares, remain for every later one.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import NamedTuple

from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    PopLaunchConfigurations,
    PushLaunchConfigurations,
)
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from feature_tracker.core.errors import ParameterError
from feature_tracker.io.formats.parameter_files import near_miss
from feature_tracker.ros.launch.arguments import Argument
from launch import LaunchContext, LaunchDescription

_OF_LAUNCH_ITSELF = ("launch-prefix", "sigterm_timeout", "sigkill_timeout", "emulate_tty", "ros_")


class _Spent(str):
    """A value that was given to one of our files. It stays in place for the parent's own use."""


class Scope(NamedTuple):
    """The arguments' values, those that a parent only left lying, and its pushed namespace."""

    values: dict[str, str]
    inherited: set[str]
    namespace: str


def warn(text: str) -> None:
    get_logger("feature_tracker").warning(text)


def inform(text: str) -> None:
    get_logger("feature_tracker").info(text)


def described(
    arguments: Mapping[str, Argument], nodes: Callable[[Scope], list[Node]]
) -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    start = OpaqueFunction(function=lambda context: nodes(_scope(context, arguments)))
    return LaunchDescription(
        [PushLaunchConfigurations(), *declared, PopLaunchConfigurations(), start]
    )


def _scope(context: LaunchContext, arguments: Mapping[str, Argument]) -> Scope:
    configurations, given = context.launch_configurations, _given(context)
    inherited = {
        name
        for name, value in configurations.items()
        if name not in given and not isinstance(value, _Spent)
    }
    values = {}
    for name, (default, _) in arguments.items():
        value = configurations[name] if name in given or name in inherited else default
        if value is None:
            raise ParameterError(f"the launch argument '{name}' is required")
        values[name] = str(value)
    for name, is_passed_on in given.items():
        if name not in arguments and not name.startswith(_OF_LAUNCH_ITSELF):
            meant = near_miss(name, arguments)
            hint = f"did you mean '{meant}'?" if meant else "--show-args lists those that exist"
            warn(f"the launch argument '{name}' is ignored; {hint}")
        elif name in arguments and not is_passed_on:
            configurations[name] = _Spent(configurations[name])
    return Scope(values, inherited, configurations.get("ros_namespace") or "/")


def _given(context: LaunchContext) -> dict[str, bool]:
    """Return the names that the innermost include gives, and whether each is the parent's own.

    `ros2 launch` is an include too. launch does not tell a file what included it, but it visits
    the file from within its visit to that action.
    """

    def text(value: object) -> str:
        return str(perform_substitutions(context, normalize_to_list_of_substitutions(value)))

    frame = inspect.currentframe()
    while frame and not isinstance(frame.f_locals.get("entity"), IncludeLaunchDescription):
        frame = frame.f_back
    given = {}
    for name, value in frame.f_locals["entity"].launch_arguments if frame else ():
        given[text(name)] = any(
            isinstance(part, LaunchConfiguration) and text(part.variable_name) == text(name)
            for part in normalize_to_list_of_substitutions(value)
        )
    return given
