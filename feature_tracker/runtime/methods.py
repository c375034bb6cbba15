"""The methods by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from feature_tracker.core.errors import ParameterError, suggest
from feature_tracker.core.parameters import Parameters
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.figure.tracker import FigureTracker
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.tracker import MeanShiftTracker
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.trackers.objects.point_cloud.tracker import PointCloudTracker
from feature_tracker.trackers.points.conditional.linear import ConditionalLinearState
from feature_tracker.trackers.points.conditional.parameters import (
    ConditionalParameters,
    ParticleParameters,
)
from feature_tracker.trackers.points.conditional.particle import ParticleState
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.imm_jv.state import ImmJvState
from feature_tracker.trackers.points.tracker import PointTracker


@dataclass(frozen=True)
class Method:
    kind: str
    """What it tracks: "points", "object" or "figure"."""
    parameters: type[Parameters]
    tracker: Callable[[Any], Tracker[Any, Any]]


def _figure_tracker(parameters: FigureParameters) -> FigureTracker:
    return FigureTracker(parameters, load_skeleton(parameters.skeleton))


METHODS = {
    "imm_jv": Method("points", ImmJvParameters, partial(PointTracker, ImmJvState)),
    "conditional_linear": Method(
        "points", ConditionalParameters, partial(PointTracker, ConditionalLinearState)
    ),
    "particle": Method("points", ParticleParameters, partial(PointTracker, ParticleState)),
    "mean_shift": Method("object", MeanShiftParameters, MeanShiftTracker),
    "point_cloud": Method("object", PointCloudParameters, PointCloudTracker),
    "figure": Method("figure", FigureParameters, _figure_tracker),
}


def methods_for(kind: str) -> list[str]:
    """Return the names of the methods of one kind, the default first."""
    return [name for name, method in METHODS.items() if method.kind == kind]


def find_method(name: object, kind: str | None = None) -> Method:
    names = methods_for(kind) if kind else list(METHODS)
    if name not in names:
        raise ParameterError(f"unknown method '{name}'; {suggest(str(name), names)}")
    return METHODS[str(name)]
