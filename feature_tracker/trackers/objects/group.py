"""Several objects at once, added and removed while the stream runs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import Objects, ObjectTrack, Status
from feature_tracker.core.targets import finite_numbers
from feature_tracker.trackers.base import Tracker, TrackerState
from feature_tracker.trackers.objects.frame_buffer import FrameBuffer
from feature_tracker.trackers.objects.intake import DetectionIntake
from feature_tracker.trackers.objects.members import Member, matches
from feature_tracker.trackers.objects.parameters import GroupParameters
from feature_tracker.trackers.objects.targets import require_known, require_room
from feature_tracker.trackers.objects.tracker import ObjectsTracker
from feature_tracker.vision.regions.segmentation import MedianBackground, grow_region
from feature_tracker.vision.regions.signatures import signatures


@dataclass
class _Moment:
    """A buffered frame, and each object's track in it."""

    frame: FrameSet
    tracks: dict[int, ObjectTrack] = field(default_factory=dict)

    @classmethod
    def of(cls, frame: FrameSet, time: float) -> "_Moment":
        """Keep only the image, since the group places all its objects in metres at once."""
        return cls(FrameSet(frame.image, time=time))

    @property
    def time(self) -> float:
        return self.frame.time

    @property
    def nbytes(self) -> int:
        """The image, and the grey pyramid that the trackers share."""
        return self.frame.nbytes + math.prod(self.frame.image.shape[:2]) * 4 // 3


MakeTracker = Callable[[Parameters], Tracker[Parameters, ObjectTrack]]


class ObjectGroup(ObjectsTracker[Parameters]):
    """Its target is a list of targets. It keeps the images given to it, for `buffer_seconds`."""

    def __init__(self, make: MakeTracker, parameters: Parameters, options: GroupParameters) -> None:
        super().__init__(parameters)
        self._make, self._options = make, options

    @property
    def running(self) -> "GroupState":
        """The objects, to add to or remove from."""
        if not isinstance(self._state, GroupState):
            raise TargetError("no image has arrived yet")
        return self._state

    def _begin(self, frame: FrameSet, target: object) -> "GroupState":
        if not isinstance(target, list | None):
            raise TargetError(f"expected a list of targets, not {type(target).__name__}")
        return GroupState(
            frame, target or [], self._make, self._parameters, self._options, self._ids
        )


class GroupState(TrackerState[Parameters, Objects]):
    """A tracker per object, and the latest frames, on which a late target starts."""

    def __init__(
        self,
        frame: FrameSet,
        targets: Sequence[object],
        make: MakeTracker,
        parameters: Parameters,
        options: GroupParameters,
        ids: IdSource,
    ) -> None:
        super().__init__(parameters)
        self._make, self._options, self._ids = make, options, ids
        require_room(len(targets), options.max_objects)
        first = _Moment.of(frame, 0.0)
        members = [self._started(target, first, None) for target in targets]
        self._members = dict(zip(ids.take(len(members)).tolist(), members, strict=True))
        self._buffer = FrameBuffer(first, options.buffer_seconds)
        self._background, self._watching_since = MedianBackground(), 0.0
        self._intake, self._last_run = DetectionIntake(), -math.inf
        self._take_in(frame)

    @property
    def faults(self) -> dict[str, str]:
        return self._intake.faults

    def configure(self, changes: Mapping[str, object]) -> None:
        super().configure(changes)
        for member in self._members.values():
            member.configure(changes)

    def add(self, target: object, age: float = 0.0) -> int:
        """Start on the frame of `age` seconds before the latest, catch up, and return the id."""
        return self._add(target, self._buffer.index_at(age), None)

    def remove(self, key: int) -> None:
        require_known(key, self._members)
        del self._members[key]

    def update(self, frame: FrameSet, dt: float) -> None:
        now = _Moment.of(frame, self._buffer[-1].time + dt)
        self._buffer.append(now)
        for key, member in list(self._members.items()):
            member.advance(now.frame)
            overdue = now.time - member.last_seen > self._options.forget_after
            if overdue and not member.given and member.track.status == Status.LOST:
                del self._members[key]
        self._take_in(frame)
        if self._options.auto:
            self._watch(now)

    def result(self) -> Objects:
        return tuple(replace(member.track, id=key) for key, member in self._members.items())

    def _take_in(self, frame: FrameSet) -> None:
        self._buffer[-1].tracks = {key: member.track for key, member in self._members.items()}
        for index, found in self._intake.placed(frame, self._buffer):
            left = self._assign(found, index)
            self._start_at(found.take(found.surest_first(left, self._options.start_score)), index)

    def _assign(self, found: DetectedBoxes, index: int) -> Ints:
        """Confirm, correct or deny each object by one run; return the detections that are left."""
        moment, options = self._buffer[index], self._options
        interval, self._last_run = max(moment.time - self._last_run, 0), moment.time
        members, looks = dict(self._members), signatures(moment.frame.image, found.boxes)
        tracks = [moment.tracks.get(key) or member.track for key, member in members.items()]
        pairs = matches(list(members.values()), tracks, found, looks, options.match_classes)
        for row, (key, member) in enumerate(members.items()):
            if (column := pairs.get(row)) is None:
                member.record_miss(found, interval, options.max_missed)
                if member.denied and member.unconfirmed:
                    del self._members[key]
            elif member.record_match(found.take(np.array([column])), looks[column], tracks[row]):
                with self._refusal_noted():
                    member.restart(moment.frame, found.boxes[column], tracks[row].age)
                    self._catch_up(key, index)
        return np.delete(np.arange(len(found)), list(pairs.values()))

    def _start_at(self, found: DetectedBoxes, index: int) -> None:
        """Objects that the detector has denied, or never confirmed, give up their room."""
        most, members = self._options.max_objects, self._members
        spare = [key for key, member in members.items() if member.denied]
        spare += [key for key, member in members.items() if member.unconfirmed]
        for key in spare[: max(len(members) + len(found) - most, 0)]:
            del members[key]
        room = most - len(members)
        for row in range(min(len(found), room)):
            with self._refusal_noted():
                self._add(found.boxes[row], index, found.take(np.array([row])))
        if len(found) > room:
            self._intake.note_full(most)

    @contextmanager
    def _refusal_noted(self) -> Iterator[None]:
        try:
            yield
        except TargetError as error:
            self._intake.complain(str(error))

    def _watch(self, now: _Moment) -> None:
        if self._members:
            self._watching_since = now.time
            return
        self._background.add(now.frame.image)
        if now.time - self._watching_since >= self._options.auto_seconds:
            box = self._background.moving_box(now.frame.image, self._options.difference_threshold)
            self._background, self._watching_since = MedianBackground(), now.time
            if box is not None:
                self._start_at(DetectedBoxes.unscored([box]), len(self._buffer) - 1)

    def _add(self, target: object, index: int, origin: DetectedBoxes | None) -> int:
        require_room(len(self._members) + 1, self._options.max_objects)
        member = self._started(target, self._buffer[index], origin)
        key = int(self._ids.take(1)[0])
        self._members[key] = member
        self._catch_up(key, index)
        return key

    def _catch_up(self, key: int, index: int) -> None:
        member, (first, *later) = self._members[key], self._buffer.since(index)
        first.tracks[key] = member.track
        for moment in later:
            member.advance(moment.frame)
            moment.tracks[key] = member.track

    def _started(self, target: object, moment: _Moment, origin: DetectedBoxes | None) -> Member:
        values = finite_numbers(target, "a box, four corners or a seed pixel")
        if values.size == 2:
            values = self._grown(values.ravel(), moment.frame.image)
        values = values.reshape(4, 2) if values.size == 8 else values
        return Member(self._make(self._parameters), moment.frame, values, origin)

    def _grown(self, seed: Floats, image: Pixels) -> Floats:
        x, y = np.round(seed).tolist()
        if not (0 <= x < image.shape[1] and 0 <= y < image.shape[0]):
            raise TargetError(
                f"the seed ({x:g}, {y:g}) is outside the {image.shape[1]} x {image.shape[0]} image"
            )
        box = grow_region(image, (int(x), int(y)), self._options.difference_threshold)
        if (box[2:] >= image.shape[1::-1]).all():
            raise TargetError(
                f"the region around ({x:g}, {y:g}) fills the image; lower difference_threshold"
            )
        return box
