"""A figure tracker in a stream, where the figure may be given later than the first frame."""

from collections.abc import Callable
from typing import Any

from feature_tracker.core.arrays import Pixels
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import FigureTrack, Status
from feature_tracker.trackers.base import Tracker

NOBODY = FigureTrack({}, {}, {}, {}, {}, quality=0.0, status=Status.LOST, age=0, hypotheses=())


class FigureSeat(Tracker[Parameters, FigureTrack]):
    """It keeps the latest image that it is given."""

    def __init__(
        self, make: Callable[[Any], Tracker[Any, FigureTrack]], parameters: Parameters
    ) -> None:
        super().__init__(parameters)
        self._tracker, self._taken = make(parameters), False

    def configure(self, **changes: object) -> None:
        super().configure(**changes)
        self._tracker.configure(**changes)

    def take(self, joints: object) -> None:
        """Start on the latest frame, in place of any figure so far."""
        if self._stamp is None:
            raise TargetError("no image has arrived yet")
        self._tracker.start(FrameSet(self._image, time=self._time), joints)
        self._taken = True

    def _start(self, image: Pixels, target: Any) -> FigureTrack:
        result = NOBODY if target is None else self._tracker.start(FrameSet(image), target)
        self._image, self._time, self._taken = image, 0.0, target is not None
        return result

    def _update(self, image: Pixels, dt: float) -> FigureTrack:
        self._image, self._time = image, self._time + dt
        return self._tracker.update(FrameSet(image, time=self._time)) if self._taken else NOBODY
