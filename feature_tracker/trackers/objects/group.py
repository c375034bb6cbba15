"""Several objects at once, added and removed while the stream runs."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters, parameter
from feature_tracker.core.results import Objects, ObjectTrack, Status
from feature_tracker.core.targets import finite_numbers
from feature_tracker.geometry import boxes
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.vision.regions.segmentation import MedianBackground, grow_region

SAME_OBJECT_OVERLAP = 0.3
MOST_BUFFERED_BYTES = 2**28
STAMP_SLACK = 0.05
"""Seconds by which a stamp may lie outside the buffer, since detectors round theirs."""


@dataclass(frozen=True, eq=False)
class GroupParameters(Parameters):
    auto: bool = parameter(
        False, "While nothing is tracked, take the largest thing that moves before a still camera"
    )
    auto_seconds: float = parameter(
        2.0, "How long a live stream is watched for its background", unit="s", range=(0.1, 600)
    )
    difference_threshold: float = parameter(
        30.0,
        "How far a pixel may differ from the background, or from a seed pixel",
        unit="grey levels",
        range=(1, 255),
    )
    max_objects: int = parameter(32, "Most objects at once", range=(1, 256))
    buffer_seconds: float = parameter(
        1.0, "How old a stamped target may be", unit="s", range=(0, 10)
    )
    forget_after: float = parameter(
        5.0,
        "How long a lost object that was detected, not given, is still sought",
        unit="s",
        range=(0, 3600),
    )


@dataclass
class _Member:
    tracker: Tracker[Any, ObjectTrack]
    given: bool
    last_seen: float
    latest: ObjectTrack


@dataclass
class _Moment:
    time: float
    image: Pixels
    boxes: dict[int, Floats] = field(default_factory=dict)


class ObjectGroup(Tracker[Parameters, Objects]):
    """Its target is a list of targets. It keeps the images given to it, for `buffer_seconds`."""

    def __init__(
        self,
        make: Callable[[Any], Tracker[Any, ObjectTrack]],
        parameters: Parameters,
        options: GroupParameters,
    ) -> None:
        super().__init__(parameters)
        self._make, self._options = make, options
        self._members: dict[int, _Member] = {}
        self._buffer: deque[_Moment] = deque()

    def configure(self, **changes: object) -> None:
        super().configure(**changes)
        for member in self._members.values():
            member.tracker.configure(**changes)

    def reset(self) -> None:
        super().reset()
        self._members.clear()
        self._buffer.clear()

    def add(self, target: object, age: float = 0.0) -> int:
        """Start on the frame of `age` seconds before the latest, catch up, and return the id."""
        return self._add(target, self._index_at(age), given=True)

    def offer(self, detections: Sequence[Floats], age: float) -> list[str]:
        """Add a detector's boxes, except those already tracked; return why any were refused."""
        index, refusals = self._index_at(age), []
        for box in detections:
            known = {k: v for k, v in self._buffer[index].boxes.items() if k in self._members}
            try:
                box = checked_box(box, self._shape)
                overlaps = {key: float(boxes.overlap(box, other)) for key, other in known.items()}
                same = max(overlaps, key=overlaps.__getitem__, default=None)
                if same is None or overlaps[same] < SAME_OBJECT_OVERLAP:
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

    def _start(self, image: Pixels, target: Any) -> Objects:
        targets = list(target or [])
        self._require_room(len(targets))
        members = [self._started(item, _Moment(0.0, image), given=True) for item in targets]
        self._members = dict(zip(self._ids.take(len(members)).tolist(), members, strict=True))
        self._buffer, self._background, self._watching_since = (
            deque([_Moment(0.0, image)]),
            MedianBackground(),
            0.0,
        )
        return self._results()

    def _update(self, image: Pixels, dt: float) -> Objects:
        now, buffer, options = (
            _Moment(self._buffer[-1].time + dt, image),
            self._buffer,
            self._options,
        )
        buffer.append(now)
        while len(buffer) > 1 and (
            now.time - buffer[1].time >= options.buffer_seconds
            or len(buffer) * image.nbytes > MOST_BUFFERED_BYTES
        ):
            buffer.popleft()
        for key, member in list(self._members.items()):
            self._advance(member, now)
            lost = member.latest.status == Status.LOST
            if lost and not member.given and now.time - member.last_seen > options.forget_after:
                del self._members[key]
        if options.auto:
            self._watch(now)
        return self._results()

    def _watch(self, now: _Moment) -> None:
        if self._members:
            self._watching_since = now.time
            return
        self._background.add(now.image)
        if now.time - self._watching_since >= self._options.auto_seconds:
            box = self._background.moving_box(now.image, self._options.difference_threshold)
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
            values = self._grown(values.ravel(), moment.image)
        tracker = self._make(self._parameters)
        first = tracker.start(
            FrameSet(moment.image, time=moment.time),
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
        member.latest = member.tracker.update(FrameSet(moment.image, time=moment.time))
        if member.latest.visible:
            member.last_seen = moment.time

    def _index_at(self, age: float) -> int:
        if not self._buffer:
            raise TargetError("no image has arrived yet")
        ages = np.array([self._buffer[-1].time - moment.time for moment in self._buffer])
        if age > ages[0] + STAMP_SLACK:
            raise TargetError(
                f"the target is {age:.2f} s old, but only {ages[0]:.2f} s of images are kept"
            )
        if age < -self._options.buffer_seconds - STAMP_SLACK:
            raise TargetError(f"the target's stamp is {-age:.2f} s after the latest image's")
        return int(np.abs(ages - age).argmin())

    def _require_room(self, count: int) -> None:
        if count > self._options.max_objects:
            raise TargetError(
                f"{count} objects are more than max_objects ({self._options.max_objects})"
            )

    def _results(self) -> Objects:
        self._buffer[-1].boxes = {key: member.latest.box for key, member in self._members.items()}
        return tuple(replace(member.latest, id=key) for key, member in self._members.items())
