"""The parameters of a node or a command: those of its method, and those around the tracker."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from feature_tracker.core.errors import ParameterError, suggest
from feature_tracker.core.parameters import PRESETS, Declaration, Parameters
from feature_tracker.io.formats.paths import with_plain_paths
from feature_tracker.runtime.methods import METHODS, find_method, methods_for
from feature_tracker.runtime.stream_parameters import (
    FigureStreamParameters,
    ObjectStreamParameters,
    OdometryStreamParameters,
    PointStreamParameters,
    StreamParameters,
    StreamTracker,
)

BUILT_INTO_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides")


StreamT = TypeVar("StreamT", bound=StreamParameters)
StreamT_co = TypeVar("StreamT_co", bound=StreamParameters, covariant=True)


@dataclass(frozen=True)
class Kind(Generic[StreamT_co]):
    """What is tracked: the command's word for it, its node, and the parameters of its stream."""

    name: str
    node: str
    parameters: type[StreamT_co]

    def declarations(self) -> dict[str, Declaration]:
        """Return every parameter that the node has, with any of its methods."""
        methods = methods_for(self.name)
        known = {
            "method": Declaration(methods[0], "The tracking method", choices=tuple(methods)),
            "preset": Declaration("default", "default, or paper", choices=PRESETS),
        }
        for name in methods:
            declared = METHODS[name].parameters.declarations()
            known |= {key: item for key, item in declared.items() if key not in known}
        return known | self.parameters.declarations()


POINTS = Kind("points", "point_tracker", PointStreamParameters)
OBJECTS = Kind("object", "object_tracker", ObjectStreamParameters)
FIGURE = Kind("figure", "figure_tracker", FigureStreamParameters)
ODOMETRY = Kind("odometry", "visual_odometry", OdometryStreamParameters)
KINDS: dict[str, Kind[StreamParameters]] = {
    kind.name: kind for kind in (POINTS, OBJECTS, FIGURE, ODOMETRY)
}


@dataclass(frozen=True)
class Settings(Generic[StreamT_co]):
    """All that a node or a run of the command has been told, checked."""

    method: str
    preset: str
    tracker: Parameters
    stream: StreamT_co
    unused: tuple[str, ...]
    """Parameters that belong to another method of the same kind."""

    @staticmethod
    def resolve(kind: Kind[StreamT], values: Mapping[str, object]) -> "Settings[StreamT]":
        """Check and sort values from parameter files, flags and launch files."""
        values = {k: v for k, v in values.items() if k.split(".")[0] not in BUILT_INTO_ROS}
        values = with_plain_paths(values, kind.declarations())
        name = values.pop("method", None) or methods_for(kind.name)[0]
        preset = values.pop("preset", None) or "default"
        method, around = find_method(name, kind.name).parameters, kind.parameters
        own = {key: values.pop(key) for key in method.declarations() if key in values}
        stream = {key: values.pop(key) for key in around.declarations() if key in values}
        # One file may serve all methods of a node.
        for key in values.keys() - kind.declarations():
            known = ["method", "preset", *method.declarations(), *around.declarations()]
            raise ParameterError(f"unknown parameter '{key}'; {suggest(key, known)}")
        return Settings(
            method=str(name),
            preset=str(preset),
            tracker=method.from_values(own, preset),
            stream=around.from_values(stream),
            unused=tuple(values),
        )

    def make_tracker(self) -> StreamTracker:
        return self.stream.make_tracker(self.method, self.tracker)
