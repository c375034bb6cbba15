"""The tracks, and the two things that happen to them: a new image, and a detector's boxes."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.association import assignment
from feature_tracker.association.detector_record import DetectorRecords
from feature_tracker.association.ids import IdSource
from feature_tracker.association.track_table import TrackTable
from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.results import Status
from feature_tracker.core.table import Table
from feature_tracker.filters import imm
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.multi_object import costs, tuning
from feature_tracker.trackers.objects.multi_object.moments import BoxBirths, Event, Moment
from feature_tracker.trackers.objects.multi_object.parameters import MultiObjectParameters
from feature_tracker.trackers.objects.multi_object.reidentification import reidentified
from feature_tracker.trackers.objects.tuning import SIGNATURE_RATE
from feature_tracker.vision.motion.box_flow import exposed
from feature_tracker.vision.regions.signatures import SIGNATURE_SIZE, blended, unlikeness

_MOTIONS = {
    "imm": [tuning.STEADY, tuning.ERRATIC, tuning.AGILE],
    "kalman_slow": [tuning.STEADY],
    "kalman_fast": [tuning.ERRATIC],
}


@dataclass
class _Beliefs(Table):
    """What is known of each track beside its motion."""

    keys: Ints
    signatures: Floats
    views: Ints
    """How many have gone into the signature."""
    lifetime: Floats
    reported: Bools
    lost_time: Floats
    lost_at: Floats
    """The box in which it was lost. Its filter goes on, to tell where it may return."""
    unlike: Floats
    """How far it was from its signature when it was last seen."""


class BoxTracks:
    """All of it is in one track table, so that it can be set back to an earlier frame."""

    def __init__(self, parameters: MultiObjectParameters) -> None:
        self.parameters = parameters
        self._dynamics = box_filter.BoxDynamics(_MOTIONS[parameters.filter])
        nobody = BoxBirths(
            DetectedBoxes.from_rows([]),
            np.zeros(0, int),
            np.zeros((0, SIGNATURE_SIZE)),
            given=False,
        )
        self.table = TrackTable(IdSource(), nobody)
        self.life = self.table.life
        self.models = self.table.register(self._first_models)
        self.records = self.table.register(_first_records)
        self.beliefs = self.table.register(_first_beliefs)

    @property
    def boxes(self) -> Floats:
        return box_filter.boxes_of(imm.mean(self.models))

    @property
    def lost(self) -> Bools:
        result: Bools = self.beliefs.lost_time > 0
        return result

    def follow(self, before: Moment, now: Moment) -> None:
        """Predict into a new frame, and measure each box's motion in the images."""
        dt, last = now.time - before.time, self.boxes
        self.models.assign(self._dynamics.predict(self.models, last, now.frame.camera, dt))
        seen = np.zeros(len(last), bool)
        if self.parameters.image_motion and len(last):
            seen[self._measure(before, now, last)] = True
        self.life.record(seen, dt)
        self.beliefs.lifetime += dt
        self._age(now, dt)

    def take_in(self, now: Moment, event: Event, interval: float) -> bool:
        """Assign one run's detections, and start tracks at the rest; return whether all fitted."""
        found, looks = event.found, now.signatures(event.found.boxes)
        left = np.arange(len(found))
        if not event.given:
            rows, columns, distances2 = self._assign(found, looks, now.shape)
            self._correct(rows, found.take(columns), looks[columns], distances2)
            self.records.record(rows, found.take(columns), interval)
            self.life.end(~self.beliefs.reported & (self.records.missed_runs > 0))
            left = self._new_objects(found, np.delete(left, columns))
        self.table.drop_lost()
        new = left if event.given else left[: self._make_room(len(left))]
        if len(new):
            births = BoxBirths(found.take(new), event.first_key + new, looks[new], event.given)
            self.table.add(births)
        return len(new) == len(left)

    def confirm(self, after: float) -> None:
        """Report from now on the tracks that are seen, and have lasted `after` seconds."""
        self.beliefs.reported |= self.life.visible & (self.beliefs.lifetime >= after - 1e-6)

    def _measure(self, before: Moment, now: Moment, last: Floats) -> Ints:
        """Update the rates by the flow in each box, and return the rows where it is believed."""
        dt, rows = now.time - before.time, where(~self.lost)
        models, was_seen = self.models.take(rows), self.life.visible[rows]
        last, grid = last[rows], tuning.FLOW_GRID
        frames, usable = (before.frame, now.frame), exposed(last, was_seen, grid)
        updated = box_filter.update_by_flow(models, last, frames, dt, grid, usable)
        good = (
            updated.accepted & (self.life.given | ~self.records.denied(tuning.DOUBTED_AFTER))[rows]
        )
        if self.parameters.appearance:
            looks = now.signatures(np.hstack([last[:, :2] + updated.flow.steps, last[:, 2:]]))
            unlike = self.beliefs.unlike[rows] = unlikeness(looks, self.beliefs.signatures[rows])
            good &= unlike < np.where(was_seen, *tuning.FOLLOWING_UNLIKENESS)
        believed: Ints = rows[good]
        self.models.put(believed, updated.models.take(where(good)))
        return believed

    def _age(self, now: Moment, dt: float) -> None:
        life, beliefs, parameters = self.life, self.beliefs, self.parameters
        size, centres = np.array(now.shape[::-1]), imm.mean(self.models)[:, :2]
        gone = ((centres < 0) | (centres > size)).any(axis=1)
        denied = self.records.denied(parameters.max_missed) & ~life.given
        lost = self.lost | gone | denied | (life.unseen_time > parameters.max_coast)
        if (newly := lost & ~self.lost).any():
            beliefs.lost_at[newly] = self.boxes[newly]
        beliefs.lost_time += dt * lost
        life.status[lost] = Status.COASTING.value
        life.end(
            lost & ~life.given & (~beliefs.reported | (beliefs.lost_time > parameters.forget_after))
        )
        self.table.drop_lost()

    def _assign(
        self, found: DetectedBoxes, looks: Floats, shape: tuple[int, ...]
    ) -> tuple[Ints, Ints, Floats]:
        """Return the chosen pairs, and how far apart each is."""
        parameters, beliefs = self.parameters, self.beliefs
        rows, columns = costs.candidate_pairs(self.models, box_filter.extents(self.boxes), found)
        lost, clutter = self.lost[rows], costs.clutter_log_density(found, shape)
        total, distances2 = costs.motion_costs(
            self.models.take(rows), found.take(columns), parameters.box_noise, clutter
        )
        total += tuning.LOST_COST * lost + tuning.TENTATIVE_COST * ~beliefs.reported[rows]
        unlike = unlikeness(beliefs.signatures[rows], looks[columns])
        if parameters.appearance:
            total += costs.look_costs(unlike, lost, self.records.missed_runs[rows] > 0)
        if parameters.match_classes:
            shares = self.records.classes.shares(rows, found.labels[columns])
            total += costs.class_costs(shares, lost)
        solve = assignment.jonker_volgenant if parameters.association == "jv" else assignment.greedy
        pairs = solve(rows, columns, total, 0.0)
        if parameters.appearance:
            total[unlike > tuning.REIDENTIFY_UNLIKENESS] = np.inf
            pairs, young = reidentified(rows, columns, total, pairs, self.life, beliefs.lifetime)
            self.life.end(young)
        return rows[pairs], columns[pairs], distances2[pairs]

    def _correct(
        self, rows: Ints, matches: DetectedBoxes, looks: Floats, distances2: Floats
    ) -> None:
        beliefs, values = self.beliefs, box_filter.measured(matches.boxes)
        noise = costs.detection_noise(matches.boxes, matches.scores, self.parameters.box_noise)
        # Detectors' errors have heavy tails: a box around two people, or around half of one.
        noise *= np.maximum(distances2 / tuning.HEAVY_TAIL, 1)[:, None, None]
        self.models.put(
            rows, imm.update(self.models.take(rows), values, noise, box_filter.BOX).models
        )
        self.life.record_sighting(rows)
        beliefs.lost_time[rows] = 0
        beliefs.unlike[rows] = unlikeness(beliefs.signatures[rows], looks)
        live = where(~self.lost)
        clear = np.zeros(len(beliefs), bool)
        points = exposed(self.boxes[live], np.ones(len(live), bool), tuning.FLOW_GRID)
        clear[live] = points.mean(axis=1) > tuning.CLEAR_SHARE
        rows, looks = rows[clear[rows]], looks[clear[rows]]
        beliefs.views[rows] += 1
        rates = np.maximum(1 / beliefs.views[rows], SIGNATURE_RATE)
        beliefs.signatures[rows] = blended(beliefs.signatures[rows], looks, rates)

    def _new_objects(self, found: DetectedBoxes, left: Ints) -> Ints:
        """Return those of the unassigned detections that start tracks, the surest first."""
        left = found.surest_first(left, self.parameters.start_score)
        if not len(left):
            return left
        seen = self.boxes[self.life.visible]
        new, old = boxes.overlapping_pairs(found.boxes[left], seen)
        twice = boxes.overlap(found.boxes[left[new]], seen[old]) > tuning.DUPLICATE_OVERLAP
        if self.parameters.match_classes:
            tracks = where(self.life.visible)[old]
            twice &= self.records.classes.shares(tracks, found.labels[left[new]]) > 0
        return np.delete(left, new[twice])

    def _make_room(self, wanted: int) -> int:
        """Forget the longest lost for the sake of new objects; return how many now fit."""
        lacking = len(self.life) + wanted - self.parameters.max_objects
        if lacking > 0:
            spare = where(self.lost & ~self.life.given)
            self.life.end(spare[np.argsort(-self.beliefs.lost_time[spare])][:lacking])
            self.table.drop_lost()
        return max(self.parameters.max_objects - len(self.life), 0)

    def _first_models(self, births: BoxBirths) -> imm.Models:
        found = births.found
        noise = costs.detection_noise(
            found.boxes, np.nan_to_num(found.scores, nan=1), self.parameters.box_noise
        )
        return self._dynamics.first_models(found.boxes, noise)


def _first_records(births: BoxBirths) -> DetectorRecords:
    return DetectorRecords.of_new(births.found)


def _first_beliefs(births: BoxBirths) -> _Beliefs:
    count = len(births)
    return _Beliefs(
        keys=births.keys,
        signatures=births.signatures,
        views=np.ones(count, int),
        lifetime=np.zeros(count),
        reported=np.full(count, births.given),
        lost_time=np.zeros(count),
        lost_at=np.zeros((count, 4)),
        unlike=np.zeros(count),
    )
