"""The objects of a group, and which of a detector's boxes is whose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from feature_tracker.association import assignment
from feature_tracker.association.detector_record import DetectorRecords
from feature_tracker.core.arrays import Floats
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import ObjectTrack, Status
from feature_tracker.geometry import boxes
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.objects import tuning
from feature_tracker.vision.regions.signatures import blended, signatures, unlikeness

_ONLY_ROW, _NO_ROW = np.zeros(1, int), np.zeros(0, int)


class Member:
    """One object, with its own tracker. That may be replaced, while the object's age goes on."""

    def __init__(
        self,
        tracker: Tracker[Parameters, ObjectTrack],
        frame: FrameSet,
        target: Floats,
        origin: DetectedBoxes | None,
    ) -> None:
        """`origin` is the detection that starts it; without one it is given, and stays for good."""
        self._tracker = tracker
        self._latest = tracker.start(frame, target)
        self.given, self.is_plane = origin is None, target.size == 8
        self.last_seen = frame.time
        self.signature = signatures(frame.image, self._latest.box[None])[0]
        self.records = DetectorRecords.of_new(origin or DetectedBoxes.unscored([self._latest.box]))
        self.denied = False
        self._shares_box = not self.given
        """Whether the detector means the same box. A user's may be a head, and its a person."""
        self._earlier_age = 0

    @property
    def track(self) -> ObjectTrack:
        latest, records = self._latest, self.records
        if self.given and not self._earlier_age and not records.hits[0]:
            return latest  # No detector has said anything of it.
        restarted = latest.status == Status.NEW and self._earlier_age > 0
        return replace(
            latest,
            age=latest.age + self._earlier_age,
            status=Status.TRACKED if restarted else latest.status,
            label=records.classes.favourite(0),
            score=records.score(0),
        )

    @property
    def unconfirmed(self) -> bool:
        """Whether a detector has seen it just once, and not since."""
        return not self.given and self.records.hits[0] < 2 and self.records.missed_runs[0] > 0

    def configure(self, changes: Mapping[str, object]) -> None:
        self._tracker.configure(**changes)

    def advance(self, frame: FrameSet) -> None:
        if self.denied:
            self._earlier_age += 1
            return
        self._latest = self._tracker.update(frame)
        if self._latest.visible:
            self.last_seen = frame.time

    def record_miss(self, run: DetectedBoxes, interval: float, max_missed: float) -> None:
        self.records.record(_NO_ROW, run.take(_NO_ROW), interval)
        if not self.given and self.records.denied(max_missed)[0]:
            self.denied = True
            self._latest = replace(
                self._latest, status=Status.LOST, quality=0.0, velocity=np.zeros(2)
            )

    def record_match(self, found: DetectedBoxes, look: Floats, then: ObjectTrack) -> bool:
        """Note its detection, where its track was `then`; return whether it must restart there."""
        self.records.record(_ONLY_ROW, found, 0.0)
        agrees = then.visible and boxes.overlap(then.box, found.boxes[0]) >= tuning.AGREEING_OVERLAP
        if agrees:
            self._shares_box = True
            self.signature = blended(self.signature, look, np.array([tuning.SIGNATURE_RATE]))[0]
        # A box does not tell where a plane's corners are.
        astray = not agrees and (self._shares_box or then.status == Status.LOST)
        return (astray or self.denied) and not self.is_plane

    def restart(self, frame: FrameSet, box: Floats, age: int) -> None:
        self._latest = self._tracker.start(frame, box)
        self.last_seen, self.denied, self._earlier_age = frame.time, False, age


def matches(
    members: Sequence[Member],
    tracks: Sequence[ObjectTrack],
    found: DetectedBoxes,
    looks: Floats,
    match_classes: bool,
) -> dict[int, int]:
    """Return each member's detection, by index. `tracks` are theirs in the detector's frame.

    One that was lost there only takes a detection that looks like it.
    """
    if not members or not len(found):
        return {}
    own = np.array([track.box for track in tracks])[:, None]
    seen = np.array([[track.visible] for track in tracks])
    lost = np.array([[track.status == Status.LOST] for track in tracks])
    overlaps = boxes.overlap(own, found.boxes[None])
    unlike = unlikeness(np.array([member.signature for member in members])[:, None], looks[None])
    distances = np.linalg.norm(boxes.centres_of(own) - boxes.centres_of(found.boxes), axis=2)
    returns = (distances < tuning.RETURN_REACH * own[..., 2:].max(axis=2)) & (
        unlike < tuning.RETURNING_UNLIKENESS
    )
    class_shares, first = np.ones(overlaps.shape), np.zeros(len(found), int)
    if match_classes:
        class_shares[:] = [each.records.classes.shares(first, found.labels) for each in members]
    # A class that the object has never had is only believed of a box that fits it well.
    needed = np.where(class_shares > 0, tuning.SAME_OBJECT_OVERLAP, tuning.AGREEING_OVERLAP)
    possible = (~lost & (overlaps >= needed)) | (~seen & returns & (class_shares > 0))
    rows, columns = np.nonzero(possible)
    costs = (2 - overlaps - class_shares + tuning.LOOK_COST * unlike)[rows, columns]
    pairs = assignment.jonker_volgenant(rows, columns, costs, 2 + tuning.LOOK_COST)
    return dict(zip(rows[pairs].tolist(), columns[pairs].tolist(), strict=True))
