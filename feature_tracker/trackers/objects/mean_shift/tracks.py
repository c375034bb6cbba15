"""One track table, whose first row is the target and whose other rows are distractors."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.track_table import TrackTable
from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.core.results import ObjectTrack, Status
from feature_tracker.core.table import Column
from feature_tracker.filters import imm
from feature_tracker.filters.models import MeasurementModel
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.dynamics import PaperDynamics, RelativeDynamics
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.motion.camera_motion import MovingFrame, Similarity

TARGET = np.zeros(1, int)
"""The target's row."""
_WHOLE_GRID = np.ones((1, len(tuning.FLOW_GRID)), bool)


@dataclass(frozen=True)
class _Birth:
    """Boxes at which tracks begin."""

    boxes: Floats
    confidences: Floats
    given: bool

    def __len__(self) -> int:
        return len(self.boxes)


class TargetTracks:
    """The box filters of the target and its distractors, and the target as it is reported."""

    def __init__(
        self, box: Floats, shape: tuple[int, ...], parameters: MeanShiftParameters, ids: IdSource
    ) -> None:
        self.centre, self.size = box[:2] + box[2:] / 2, np.maximum(box[2:], tuning.MIN_PATCH)
        """The target's last estimate. A lost target keeps it, while its filter goes on."""
        self._reported_share, self._shape = box[2:] / self.size, shape[:2]
        self._max_size = np.maximum(self.size, shape[1::-1]) * tuning.MAX_SIDE
        self._min_inside = tuning.MIN_INSIDE * boxes.share_inside(self.centre, self.size, shape)
        self._is_filtered = parameters.kalman
        is_relative = parameters.motion_noise == "relative"
        self._dynamics = RelativeDynamics() if is_relative else PaperDynamics()
        self._table = TrackTable(IdSource(), _Birth(np.zeros((0, 4)), np.zeros(0), given=False))
        self.life = self._table.life
        self.models = self._table.register(lambda birth: self._dynamics.start(birth.boxes))
        self.confidences = self._table.register(lambda birth: Column(birth.confidences))
        self._table.add(_Birth(_box(self.centre, self.size), np.ones(1), given=True))
        self._id, self._is_lost = int(ids.take(1)[0]), False
        self._camera, self._dt = Similarity(), 1.0

    @property
    def misses(self) -> int:
        """The number of frames since the target was last measured."""
        return int(self.life.misses[0])

    def expected(self) -> tuple[Floats, Floats]:
        """Return the centre and the size of the target's filter."""
        mean = imm.mean(self.models)[0]
        return mean[:2], self._limited(np.exp(mean[2:4]))

    def covariance(self) -> Floats:
        """Return the covariance of the target's centre."""
        return imm.combine(self.models)[1][0, :2, :2]

    def is_inside(self, centre: Floats, size: Floats) -> bool:
        return boxes.share_inside(centre, size, self._shape) > self._min_inside

    def distances(self, centre: Floats) -> Floats:
        """Return how far each track is from a place, in sizes of the target."""
        return lengths(imm.mean(self.models)[:, :2] - centre) / _extent(self.size)

    def predict(self, camera: Similarity, dt: float) -> None:
        last = box_filter.boxes_of(imm.mean(self.models))
        self.models.assign(self._dynamics.predict(self.models, last, camera, dt))
        self._camera, self._dt = camera, dt

    def follow_flow(self, before: MovingFrame, now: MovingFrame) -> None:
        """Update the target's rates by median flow, which also moves its predicted box."""
        models, box = self.models.take(TARGET), _box(self.centre, self.size)
        updated = box_filter.update_by_flow(
            models, box, (before, now), self._dt, tuning.FLOW_GRID, _WHOLE_GRID
        )
        if updated.accepted[0]:
            self.models.put(TARGET, updated.models)

    def record(self, measured_rows: Ints | list[int]) -> None:
        """Note which tracks have a measurement in this frame, and end overdue distractors."""
        measured = np.zeros(len(self._table), bool)
        measured[measured_rows] = True
        self.life.record(measured, self._dt)
        if len(measured) > 1:
            self.life.end(self.life.overdue(tuning.DISTRACTOR_COAST, math.inf, excused=True))
            self._table.drop_lost()

    def correct(self, values: Floats, noise: Floats, model: MeasurementModel) -> None:
        """Update the target by a measurement of its centre, or of its centre and log sides."""
        centre, size = self.expected()
        if self._is_lost or math.dist(values[:2], centre) > tuning.MAX_JUMP * _extent(size):
            size = np.exp(values[2:]) if len(values) > 2 else size
            models = self._dynamics.start(_box(values[:2], size))
        else:
            noise = self._dynamics.measurement_noise(noise)
            models = imm.update(self.models.take(TARGET), values[None], noise[None], model).models
        self.models.put(TARGET, models)
        if not self._is_filtered:
            self.halt(values[:2])
        (self.centre, self.size), self._is_lost = self.expected(), False

    def resize(self, size: Floats) -> None:
        """Give the target this size, within the limits."""
        self.size = self._limited(size)
        self.models.means[0, :, 2:4] = np.log(self.size)

    def coast(self, max_coast: float) -> None:
        """Report the prediction, until the target has been unseen for too long or has left."""
        centre, size = self.expected()
        self._is_lost |= self.life.unseen_time[0] > max_coast or not self.is_inside(centre, size)
        self.models.means[0, :, 6] = 0  # A target that is being hidden only seems to shrink.
        if self._is_lost:
            self.halt(np.clip(centre, 0, self._shape[::-1]))
            self.resize(self.size)
        else:
            self.centre = centre

    def halt(self, centre: Floats) -> None:
        """Let the target stand still at `centre`, as uncertain as before."""
        self.models.means[0, :, :2], self.models.means[0, :, 4:] = centre, 0

    def add_distractor(self, centre: Floats, size: Floats, confidence: float) -> None:
        has_room = len(self._table) <= tuning.MAX_DISTRACTORS
        if has_room and self.distances(centre).min() > tuning.MIN_SEPARATION:
            self._table.add(_Birth(_box(centre, size), np.array([confidence]), given=False))

    def result(self, quality: float, is_visible: bool) -> ObjectTrack:
        """Return the target. One that is measured but not `is_visible` is reported as coasting."""
        means, covariances = imm.combine(self.models)
        status = Status(int(self.life.status[0])) if is_visible else Status.COASTING
        velocity = means[0, 4:6] + self._camera.steps(self.centre) / self._dt
        if self._is_lost:
            status, velocity, quality = Status.LOST, np.zeros(2), 0.0
        box = _box(self.centre, self.size * self._reported_share)[0]
        return ObjectTrack(
            id=self._id,
            box=box,
            center=self.centre,
            velocity=velocity,
            covariance=covariances[0, :2, :2] + _AMBIGUITY * self.size**2,
            corners=boxes.corners_of(box),
            quality=quality / 2 if status == Status.COASTING else quality,
            status=status,
            age=int(self.life.age[0]),
        )

    def _limited(self, size: Floats) -> Floats:
        return np.minimum(np.maximum(size, tuning.MIN_SIDE), self._max_size)


_AMBIGUITY = tuning.CENTRE_AMBIGUITY**2 * np.eye(2)


def _box(centre: Floats, size: Floats) -> Floats:
    return np.concatenate([centre - size / 2, size])[None]


def _extent(size: Floats) -> float:
    return math.sqrt(size[0] * size[1])
