"""The methods by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from feature_tracker.core.errors import ParameterError, suggest
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import Objects, ObjectTrack, PointTracks, Result
from feature_tracker.io.formats.image_files import read_mask
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.trackers.base import ParametersT_co, ResultT_co, Tracker
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.figure.tracker import FigureTracker
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.tracker import MeanShiftTracker
from feature_tracker.trackers.objects.multi_object.parameters import MultiObjectParameters
from feature_tracker.trackers.objects.multi_object.tracker import MultiObjectTracker
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.trackers.objects.point_cloud.tracker import PointCloudTracker
from feature_tracker.trackers.odometry.parameters import OdometryParameters
from feature_tracker.trackers.odometry.tracker import OdometryTracker
from feature_tracker.trackers.points.conditional.linear import ConditionalLinearState
from feature_tracker.trackers.points.conditional.parameters import (
    ConditionalParameters,
    ParticleParameters,
)
from feature_tracker.trackers.points.conditional.particle import ParticleState
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.imm_jv.state import ImmJvState
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.tracker import MakeState, PointParametersT, PointTracker
from feature_tracker.vision.image.mask import Mask


@dataclass(frozen=True)
class Method(Generic[ParametersT_co, ResultT_co]):
    """A method's parameters, and the way from their values to a tracker."""

    kind: str
    """What it tracks: "points", "object", "figure" or "odometry"."""
    parameters: type[ParametersT_co]
    constructor: Callable[[ParametersT_co], Tracker[ParametersT_co, ResultT_co]]

    def make(self, parameters: Parameters) -> Tracker[ParametersT_co, ResultT_co]:
        assert isinstance(parameters, self.parameters)
        return self.constructor(parameters)


def _figure_tracker(parameters: FigureParameters) -> FigureTracker:
    return FigureTracker(parameters, load_skeleton(parameters.skeleton))


def _mask(parameters: PointParameters | OdometryParameters) -> Mask | None:
    """Return the mask that the parameters give as a file or as an array."""
    if not isinstance(parameters.mask, str):
        return Mask(parameters.mask, parameters.invert_mask)
    return Mask(read_mask(parameters.mask), parameters.invert_mask) if parameters.mask else None


def _point_method(
    parameters: type[PointParametersT], state: MakeState[PointParametersT]
) -> Method[PointParametersT, PointTracks]:
    return Method("points", parameters, lambda values: PointTracker(state, values, _mask(values)))


_IMM_JV = _point_method(ImmJvParameters, ImmJvState)
_LINEAR = _point_method(ConditionalParameters, ConditionalLinearState)
_PARTICLE = _point_method(ParticleParameters, ParticleState)
_MEAN_SHIFT = Method("object", MeanShiftParameters, MeanShiftTracker)
_POINT_CLOUD = Method("object", PointCloudParameters, PointCloudTracker)

POINT_METHODS: dict[str, Method[Parameters, PointTracks]] = {
    "imm_jv": _IMM_JV,
    "conditional_linear": _LINEAR,
    "particle": _PARTICLE,
}
OBJECT_METHODS: dict[str, Method[Parameters, ObjectTrack]] = {
    "mean_shift": _MEAN_SHIFT,
    "point_cloud": _POINT_CLOUD,
}
CROWD_METHODS = {"multi_object": Method("object", MultiObjectParameters, MultiObjectTracker)}
"""Those that follow all objects themselves, where the others need a tracker for each."""
FIGURE_METHODS = {"figure": Method("figure", FigureParameters, _figure_tracker)}
ODOMETRY_METHODS = {
    "odometry": Method(
        "odometry", OdometryParameters, lambda values: OdometryTracker(values, _mask(values))
    )
}
METHODS: dict[str, Method[Parameters, Result | Objects]] = {
    **POINT_METHODS,
    **OBJECT_METHODS,
    **CROWD_METHODS,
    **FIGURE_METHODS,
    **ODOMETRY_METHODS,
}


def methods_for(kind: str) -> list[str]:
    """Return the names of the methods of one kind, the default first."""
    return [name for name, method in METHODS.items() if method.kind == kind]


def find_method(name: object, kind: str | None = None) -> Method[Parameters, Result | Objects]:
    names = methods_for(kind) if kind else list(METHODS)
    if name not in names:
        raise ParameterError(f"unknown method '{name}'; {suggest(str(name), names)}")
    return METHODS[str(name)]
