"""What the object trackers share: each places its boxes in metres."""

from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Objects, ObjectTrack
from feature_tracker.trackers.base import ParametersT_co, ResultT_co, Tracker
from feature_tracker.trackers.objects.world.locator import Locator


class LocatingTracker(Tracker[ParametersT_co, ResultT_co]):
    """Adds positions and velocities in metres, where the frames have depth or a right image."""

    def __init__(self, parameters: ParametersT_co) -> None:
        super().__init__(parameters)
        self._locator = Locator()

    @property
    def faults(self) -> dict[str, str]:
        return super().faults | self._locator.faults

    def _located(self, tracks: Objects, frame: FrameSet, dt: float | None) -> Objects:
        if dt is None:
            self._locator = Locator()
        return self._locator.locate(tracks, frame, dt or 0.0)


class ObjectTracker(LocatingTracker[ParametersT_co, ObjectTrack]):
    """A tracker of a single object."""

    def _completed(self, result: ObjectTrack, frame: FrameSet, dt: float | None) -> ObjectTrack:
        return self._located((result,), frame, dt)[0]


class ObjectsTracker(LocatingTracker[ParametersT_co, Objects]):
    """A tracker of any number of objects."""

    def _completed(self, result: Objects, frame: FrameSet, dt: float | None) -> Objects:
        return self._located(result, frame, dt)
