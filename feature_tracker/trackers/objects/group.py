"""Several objects at once, added and removed while the stream runs."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import Objects, ObjectTrack, Status
from feature_tracker.core.targets import finite_numbers
from feature_tracker.geometry import boxes
from feature_tracker.trackers.base import Tracker, TrackerState
from feature_tracker.trackers.objects import tuning
from feature_tracker.trackers.objects.parameters import GroupParameters
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.vision.regions.segmentation import MedianBackground, grow_region


@dataclass
class _Member:
    """One object of the group, with its own tracker."""

    tracker: Tracker[Parameters, ObjectTrack]
    given: bool
    last_seen: float
    latest: ObjectTrack


@dataclass
class _Moment:
    """A buffered frame, and where each object was in it."""

    frame: FrameSet
    boxes: dict[int, Floats] = field(default_factory=dict)

    @property
    def time(self) -> float:
        return self.frame.time


MakeTracker = Callable[[Parameters], Tracker[Parameters, ObjectTrack]]


class ObjectGroup(Tracker[Parameters, Objects]):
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
        self._require_room(len(targets))
        first = _Moment(replace(frame, time=0.0))
        members = [self._started(target, first, given=True) for target in targets]
        self._members = dict(zip(ids.take(len(members)).tolist(), members, strict=True))
        self._buffer = deque([first])
        self._background, self._watching_since = MedianBackground(), 0.0
        self._note_boxes()

    def configure(self, changes: Mapping[str, object]) -> None:
        super().configure(changes)
        for member in self._members.values():
            member.tracker.configure(**changes)

    def add(self, target: object, age: float = 0.0) -> int:
        """Start on the frame of `age` seconds before the latest, catch up, and return the id."""
        return self._add(target, self._index_at(age), given=True)

    def offer(self, detections: Sequence[Floats], age: float) -> list[str]:
        """Add a detector's boxes, except those already tracked; return why any were refused."""
        index, refusals = self._index_at(age), []
        for box in detections:
            known = {k: v for k, v in self._buffer[index].boxes.items() if k in self._members}
            try:
                box = checked_box(box, self._buffer[index].frame.image.shape)
                overlaps = {key: float(boxes.overlap(box, other)) for key, other in known.items()}
                same = max(overlaps, key=overlaps.__getitem__, default=None)
                if same is None or overlaps[same] < tuning.SAME_OBJECT_OVERLAP:
                    self._add(box, index, given=False)
                elif self._members[same].latest.status == Status.LOST:
                    self._add(box, index, self._members[same].given, same)
            except TargetError as error:
                refusals.append(str(error))
        return refusals

    def remove(self, key: int) -> None:
        if self._members.pop(key, None) is None:
            present = ", ".join(map(str, self._members)) or "none"
            raise TargetError(f"there is no object {key}; the ids are: {present}")

    def update(self, frame: FrameSet, dt: float) -> None:
        buffer, options = self._buffer, self._options
        now = _Moment(replace(frame, time=buffer[-1].time + dt))
        buffer.append(now)
        while len(buffer) > 1 and (
            now.time - buffer[1].time >= options.buffer_seconds
            or len(buffer) * frame.nbytes > tuning.MOST_BUFFERED_BYTES
        ):
            buffer.popleft()
        for key, member in list(self._members.items()):
            self._advance(member, now)
            lost = member.latest.status == Status.LOST
            if lost and not member.given and now.time - member.last_seen > options.forget_after:
                del self._members[key]
        if options.auto:
            self._watch(now)
        self._note_boxes()

    def _watch(self, now: _Moment) -> None:
        if self._members:
            self._watching_since = now.time
            return
        self._background.add(now.frame.image)
        if now.time - self._watching_since >= self._options.auto_seconds:
            box = self._background.moving_box(now.frame.image, self._options.difference_threshold)
            self._background, self._watching_since = MedianBackground(), now.time
            if box is not None:
                self.offer([box], 0.0)

    def _add(self, target: object, index: int, given: bool, key: int | None = None) -> int:
        self._require_room(len(self._members) + (key is None))
        first, *later = list(self._buffer)[index:]
        member = self._started(target, first, given)
        key = int(self._ids.take(1)[0]) if key is None else key
        first.boxes[key] = member.latest.box
        for moment in later:
            self._advance(member, moment)
            moment.boxes[key] = member.latest.box
        self._members[key] = member
        return key

    def _started(self, target: object, moment: _Moment, given: bool) -> _Member:
        values = finite_numbers(target, "a box, four corners or a seed pixel")
        if values.size == 2:
            values = self._grown(values.ravel(), moment.frame.image)
        tracker = self._make(self._parameters)
        first = tracker.start(
            moment.frame,
            values.reshape(4, 2) if values.size == 8 else values,
        )
        return _Member(tracker, given, moment.time, first)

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

    @staticmethod
    def _advance(member: _Member, moment: _Moment) -> None:
        member.latest = member.tracker.update(moment.frame)
        if member.latest.visible:
            member.last_seen = moment.time

    def _index_at(self, age: float) -> int:
        ages = np.array([self._buffer[-1].time - moment.time for moment in self._buffer])
        if age > ages[0] + tuning.STAMP_SLACK:
            raise TargetError(
                f"the target is {age:.2f} s old, but only {ages[0]:.2f} s of images are kept"
            )
        if age < -self._options.buffer_seconds - tuning.STAMP_SLACK:
            raise TargetError(f"the target's stamp is {-age:.2f} s after the latest image's")
        return int(np.abs(ages - age).argmin())

    def _require_room(self, count: int) -> None:
        if count > self._options.max_objects:
            raise TargetError(
                f"{count} objects are more than max_objects ({self._options.max_objects})"
            )

    def _note_boxes(self) -> None:
        self._buffer[-1].boxes = {key: member.latest.box for key, member in self._members.items()}

    def result(self) -> Objects:
        return tuple(replace(member.latest, id=key) for key, member in self._members.items())
