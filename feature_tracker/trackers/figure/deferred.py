"""A figure tracker in a stream, where the figure may be given later than the first frame."""

from dataclasses import replace

from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import FigureTrack, Status
from feature_tracker.trackers.base import Tracker, TrackerState

NOBODY = FigureTrack({}, {}, {}, {}, {}, quality=0.0, status=Status.LOST, age=0, hypotheses=())


class DeferredFigureTracker(Tracker[Parameters, FigureTrack]):
    """Reports nobody until it is given a figure. It keeps the latest image, to start on."""

    def __init__(self, tracker: Tracker[Parameters, FigureTrack]) -> None:
        super().__init__(tracker.parameters)
        self._tracker = tracker

    def configure(self, **changes: object) -> None:
        super().configure(**changes)
        self._tracker.configure(**changes)

    def take(self, joints: object) -> None:
        """Start on the latest frame, in place of any figure so far."""
        if not isinstance(self._state, _DeferredState):
            raise TargetError("no image has arrived yet")
        self._state.take(joints)

    def _begin(self, frame: FrameSet, target: object) -> "_DeferredState":
        state = _DeferredState(frame, self._tracker)
        if target is not None:
            state.take(target)
        return state


class _DeferredState(TrackerState[Parameters, FigureTrack]):
    """The latest frame, and the figure in it once there is one."""

    def __init__(self, frame: FrameSet, tracker: Tracker[Parameters, FigureTrack]) -> None:
        super().__init__(tracker.parameters)
        self._tracker, self._frame, self._latest = tracker, replace(frame, time=0.0), NOBODY

    def take(self, joints: object) -> None:
        self._latest = self._tracker.start(self._frame, joints)

    def update(self, frame: FrameSet, dt: float) -> None:
        self._frame = replace(frame, time=self._frame.time + dt)
        if self._latest is not NOBODY:
            self._latest = self._tracker.update(self._frame)

    def result(self) -> FigureTrack:
        return self._latest
