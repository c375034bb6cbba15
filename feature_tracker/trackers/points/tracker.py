"""The calls of a point tracker, whichever method is behind them."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import PointTracks
from feature_tracker.core.targets import finite_numbers
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.state import PointState
from feature_tracker.trackers.tuning import USUAL_STEP
from feature_tracker.vision.image.mask import Mask

PointParametersT = TypeVar("PointParametersT", bound=PointParameters)
MakeState = Callable[
    [FrameSet, PointParametersT, IdSource, Mask | None], PointState[PointParametersT]
]


class PointTracker(Tracker[PointParametersT, PointTracks]):
    """Checks the points that users give, and starts the method's state with them."""

    def __init__(
        self,
        make_state: MakeState[PointParametersT],
        parameters: PointParametersT,
        mask: Mask | None,
    ) -> None:
        super().__init__(parameters)
        self._make_state = make_state
        self._was_given_points = False
        self._mask = mask

    def add_points(self, points: ArrayLike) -> Ints:
        """Start tracks at N x 2 points of the latest frame, and return their ids."""
        if not isinstance(self._state, PointState):
            raise TargetError("there is no frame to add points to; call start first")
        present, most = self._state.given_count, self._parameters.most_given()
        return self._state.add_given(_checked_points(points, self._shape, present, most))

    def _restart_target(self) -> object:
        """With `replenish` off, a tracker of the user's points must not fill up with its own."""
        return [] if self._was_given_points else None

    def _begin(self, frame: FrameSet, target: object) -> PointState[PointParametersT]:
        shape, parameters = frame.image.shape, self._parameters
        if self._mask:
            self._mask.check_fits(shape)
        given = _checked_points([] if target is None else target, shape, 0, parameters.most_given())
        state = self._make_state(frame, parameters, self._ids, self._mask)
        state.add_given(given)
        self._was_given_points = target is not None
        if target is None or parameters.replenish:
            state.replenish(frame, None)
        state.find_ranges(frame, USUAL_STEP)
        return state


def _checked_points(target: object, shape: tuple[int, ...], present: int, most: int) -> Floats:
    points = finite_numbers(target, "N x 2 points (x, y)")
    if points.size and (points.ndim > 3 or points.shape[1:] not in ((2,), (1, 2))):
        raise TargetError(f"points must have the shape N x 2, not {points.shape}")
    points = points.reshape(-1, 2)
    if present + len(points) > most:
        raise TargetError(f"{present + len(points)} points are over the limit of {most}")
    outside = ((points < -0.5) | (points > np.array([shape[1], shape[0]]) - 0.5)).any(axis=1)
    if outside.any():
        index = int(outside.argmax())
        raise TargetError(
            f"point {index} at ({points[index, 0]:g}, {points[index, 1]:g}) is outside the "
            f"{shape[1]} x {shape[0]} image"
        )
    return points
