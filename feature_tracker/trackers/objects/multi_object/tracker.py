"""The order of things: each frame, and going back for what comes late."""

import math
from collections.abc import Mapping

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Ints, count_true
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Objects
from feature_tracker.core.targets import finite_numbers
from feature_tracker.trackers.base import TrackerState
from feature_tracker.trackers.objects.frame_buffer import FrameBuffer
from feature_tracker.trackers.objects.intake import DetectionIntake
from feature_tracker.trackers.objects.multi_object import tuning
from feature_tracker.trackers.objects.multi_object.moments import Event, Moment
from feature_tracker.trackers.objects.multi_object.parameters import MultiObjectParameters
from feature_tracker.trackers.objects.multi_object.public_ids import PublicIds
from feature_tracker.trackers.objects.multi_object.results import object_tracks
from feature_tracker.trackers.objects.multi_object.tracks import BoxTracks
from feature_tracker.trackers.objects.targets import checked_box, require_known, require_room
from feature_tracker.trackers.objects.tracker import ObjectsTracker


class MultiObjectTracker(ObjectsTracker[MultiObjectParameters]):
    """Its target is nothing, or boxes that are followed whatever a detector says."""

    @property
    def running(self) -> "MultiObjectState":
        if not isinstance(self._state, MultiObjectState):
            raise TargetError("no image has arrived yet")
        return self._state

    def _begin(self, frame: FrameSet, target: object) -> "MultiObjectState":
        rows = finite_numbers([] if target is None else target, "boxes (x, y, width, height)")
        given = [checked_box(row, frame.image.shape) for row in np.atleast_2d(rows) if rows.size]
        require_room(len(given), self._parameters.max_objects)
        return MultiObjectState(frame, given, self._parameters, self._ids)


class MultiObjectState(TrackerState[MultiObjectParameters, Objects]):
    """Keeps the latest frames. Boxes that belong to one of them are taken in there, and the frames
    since are tracked again, so the result is what it would have been had they come in time.
    """

    def __init__(
        self, frame: FrameSet, given: list[Floats], parameters: MultiObjectParameters, ids: IdSource
    ) -> None:
        super().__init__(parameters)
        self._tracks, self._names, self._keys = BoxTracks(parameters), PublicIds(ids), IdSource()
        first = Moment(frame.image, 0.0, None, with_camera=False)
        first.tracks = self._tracks.table.snapshot()
        self._moments = FrameBuffer(first, parameters.buffer_seconds)
        self._intake, self._latency = DetectionIntake(), 0.0
        self._removed: dict[int, float] = {}  # when, by key
        if given:
            self._note(0, DetectedBoxes.unscored(given), given=True)
        self._take_in(frame)

    @property
    def faults(self) -> dict[str, str]:
        return self._intake.faults

    def configure(self, changes: Mapping[str, object]) -> None:
        super().configure(changes)
        self._tracks.parameters = self._parameters

    def update(self, frame: FrameSet, dt: float) -> None:
        last = self._moments[-1]
        self._moments.append(
            Moment(frame.image, last.time + dt, last, self._parameters.camera_motion)
        )
        self._take_in(frame)
        horizon = self._moments[0].time
        self._names.forget_before(horizon)
        self._removed = {key: time for key, time in self._removed.items() if time >= horizon}

    def add(self, target: object, age: float = 0.0) -> int:
        """Start at a box in the frame of `age` seconds before the latest, and return its id."""
        index, box = self._moments.index_at(age), checked_box(target, self._moments[-1].shape)
        require_room(count_true(~self._tracks.lost) + 1, self._parameters.max_objects)
        key = self._note(index, DetectedBoxes.unscored([box]), given=True)
        self._track_from(index)
        return self._names.id_of(key)

    def remove(self, key: int) -> None:
        present = {self._names.id_of(own): own for own in self._reported_keys().tolist()}
        require_known(key, present)
        self._removed[present[key]] = self._moments[-1].time
        self._drop_removed()

    def result(self) -> Objects:
        now = self._moments[-1]
        dt = now.time - self._moments[-2].time if len(self._moments) > 1 else 1.0
        return object_tracks(self._tracks, self._names, now.frame.camera, dt)

    def _take_in(self, frame: FrameSet) -> None:
        first = len(self._moments) - 1
        for index, found in self._intake.placed(frame, self._moments):
            self._note(index, found, given=False)
            first = min(first, index)
            self._latency = self._moments[-1].time - self._moments[index].time
        self._track_from(first)

    def _note(self, index: int, found: DetectedBoxes, given: bool) -> int:
        key = int(self._keys.take(len(found) + 1)[0])
        self._moments[index].events.append(Event(found, key, given))
        return key

    def _track_from(self, first: int) -> None:
        tracks, moments = self._tracks, self._moments
        for index in range(first, len(moments)):
            now = moments[index]
            if index == first and now.tracks:
                tracks.table.restore(now.tracks)
            else:
                tracks.follow(moments[index - 1], now)
                now.tracks, now.earlier_runs = tracks.table.snapshot(), moments[index - 1].runs
            self._apply_events(now)
            self._drop_removed()
            if not self._awaits_run(now):
                tracks.confirm(self._parameters.confirm_after if now.time else 0.0)
        self._names.name(self._reported_keys(), moments[-1].time)

    def _apply_events(self, now: Moment) -> None:
        tracks, last_run = self._tracks, now.earlier_runs[1]
        for event in now.events:
            # What has been reported once is not withdrawn as unconfirmed.
            tracks.beliefs.reported |= self._names.known(tracks.beliefs.keys)
            if not tracks.take_in(now, event, now.time - last_run):
                self._intake.note_full(self._parameters.max_objects)
            last_run = last_run if event.given else now.time

    def _awaits_run(self, now: Moment) -> bool:
        """Whether the detector's word on this frame is likely still to come."""
        before, last = now.runs
        if math.isinf(before):
            return False
        earliest, latest = (share * (last - before) for share in tuning.DUE_SHARES)
        return earliest <= now.time - last <= latest + self._latency

    def _reported_keys(self) -> Ints:
        return self._tracks.beliefs.keys[self._tracks.beliefs.reported]

    def _drop_removed(self) -> None:
        if self._removed:
            self._tracks.life.end(np.isin(self._tracks.beliefs.keys, list(self._removed)))
            self._tracks.table.drop_lost()
