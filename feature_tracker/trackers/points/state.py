"""The steps of a frame that all point methods share, whichever filter follows the points."""

from abc import abstractmethod
from functools import partial
from typing import TypeVar

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycles
from feature_tracker.association.track_table import TrackTable
from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import PointTracks
from feature_tracker.geometry.covariances import isotropic, largest_variance, widened
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.trackers.base import TrackerState
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.epipolar_check import EpipolarCheck
from feature_tracker.trackers.points.initiator import Initiator, usable
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.sensors.gyro import GyroControl
from feature_tracker.trackers.points.sensors.range_finder import RangeFinder
from feature_tracker.trackers.points.tracks import Estimates, PointBirths
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.image.pyramid import PyramidPair, margins
from feature_tracker.vision.motion.gyro_rotation import ImageRotation

PointParametersT_co = TypeVar("PointParametersT_co", bound=PointParameters, covariant=True)


class PointState(TrackerState[PointParametersT_co, PointTracks]):
    """Birth, deletion and masks. A subclass registers its filter's columns in the track table."""

    def __init__(
        self, frame: FrameSet, parameters: PointParametersT_co, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(parameters)
        self._frames = PyramidPair(frame.image.shape, parameters.scale, parameters.equalize)
        self._frames.push(frame.image)
        self._mask = mask
        self._rng = np.random.default_rng(parameters.seed)
        self._table = TrackTable(ids, PointBirths.at_rest(self._frames.current, np.zeros((0, 2))))
        self._life = self._table.life
        self._estimates = self._table.register(self._first_estimates)
        self._epipolar = EpipolarCheck(self._frames, self._table)
        self._gyro = GyroControl(self._frames, self._table, frame)
        self._ranges = RangeFinder(self._frames, self._table)
        self._ranges.stereo.take(frame, parameters)
        self._corners = corners.CornerDetector(self._frames)
        self._initiator = Initiator(self._frames, self._corners, mask)

    @property
    def faults(self) -> dict[str, str]:
        return self._ranges.stereo.check.faults | self._gyro.faults

    @property
    def given_count(self) -> int:
        return count_true(self._life.given)

    def add_given(self, points: Floats) -> Ints:
        """Start tracks at points of the latest frame, each as fast as its nearest neighbour."""
        points = self._frames.to_working(points)
        seen = self._estimates.take(where(self._life.visible))
        guess = seen.velocities[nearest(points, seen.positions)] if len(seen) else 0 * points
        return self._table.add(PointBirths(self._frames.current, points, guess, given=True))

    def replenish(self, frame: FrameSet, dt: float | None) -> None:
        spare, parameters = self._spare_corners(), self._parameters
        scores = partial(self._ranges.birth_scores, frame, parameters.depth_noise)
        births = self._initiator.births(self._life, self._estimates, spare, parameters, dt, scores)
        if births:
            self._table.add(births)

    def update(self, frame: FrameSet, dt: float) -> None:
        self._track(frame, dt, self._take(frame))

    def _take(self, frame: FrameSet) -> ImageRotation | None:
        """Make `frame` the current one, and return the gyro's rotation into it, if there is one."""
        if self._parameters.reject_outliers:
            self._epipolar.remember(self._estimates.positions, frame.lens)
        self._frames.push(frame.image)
        self._ranges.stereo.take(frame, self._parameters)
        self._table.drop_lost()
        return self._gyro.turn(frame, self._estimates)

    def _track(self, frame: FrameSet, dt: float, turn: ImageRotation | None) -> None:
        """Follow the tracks into the current frame, end some, and start new ones."""
        estimates, measured = self._follow(dt, turn)
        self._gyro.judge(
            self._estimates.positions, estimates.positions, measured & self._life.visible
        )
        self._estimates.assign(estimates)
        self._life.record(measured, dt)
        if self._parameters.reject_outliers:
            self._life.end(self._epipolar.slipped(estimates.positions, measured))
        self._end_tracks(turn is not None)
        if self._parameters.replenish:
            self.replenish(frame, dt)
        self.find_ranges(frame, dt)

    def find_ranges(self, frame: FrameSet, dt: float) -> None:
        """Match the visible points in the frame's right image, and read their depth."""
        self._ranges.measure(frame, self._in_input_pixels, dt, self._parameters.depth_noise)

    def result(self) -> PointTracks:
        rows = self._life.reported(self._parameters.max_tracks)
        life, estimates, spatial = self._life, self._in_input_pixels(), self._ranges.latest
        if len(rows) < len(life):
            life, estimates = life.take(rows), estimates.take(rows)
            spatial = spatial and spatial.take(rows)
        return PointTracks(
            ids=life.ids,
            quality=_quality(life, estimates.covariances),
            age=life.age,
            status=life.status,
            **vars(estimates),
            **(vars(spatial) if spatial else {}),
        )

    @abstractmethod
    def _follow(self, dt: float, turn: ImageRotation | None) -> tuple[Estimates, Bools]:
        """Track into the current frame; also say which tracks were measured."""

    @abstractmethod
    def _implausible(self) -> Bools:
        """Return which detected tracks the filter itself gives up."""

    def _birth_sigma(self) -> float:
        return tuning.BIRTH_SIGMA

    def _spare_corners(self) -> Floats | None:
        """Return the corners that no track took, if the matcher detects any."""
        return None

    def _in_input_pixels(self) -> Estimates:
        estimates, frames = self._estimates, self._frames
        velocities = estimates.velocities
        covariances = widened(estimates.covariances, self._epipolar.variances)
        if frames.resizes:
            velocities = velocities / frames.scales
            covariances /= np.outer(frames.scales, frames.scales)
        return Estimates(
            frames.to_input(estimates.positions), velocities, covariances, estimates.tqi
        )

    def _first_estimates(self, births: PointBirths) -> Estimates:
        covariances = isotropic(np.full(len(births), self._birth_sigma() ** 2))
        return Estimates(births.positions, births.velocities, covariances, np.zeros(len(births)))

    def _usable(self, points: Floats) -> Bools:
        """Return which points are in the image and not masked out."""
        return usable(points, self._frames, self._mask)

    def _end_tracks(self, turning: bool) -> None:
        life, parameters, positions = self._life, self._parameters, self._estimates.positions
        image, detected = self._frames.current[0], ~life.given
        inward = margins(positions, image)
        # A shaking camera brings back what has just left, but not what is far outside.
        reach = tuning.MAX_OUTSIDE_WITH_GYRO if turning else tuning.MAX_OUTSIDE
        near = inward >= np.where(detected, -reach, -1.0) * max(image.shape)
        # A point that was swung out of view has not failed, however young it is.
        excused = parameters.coast_young or (turning and inward < tuning.BIRTH_MARGIN)
        overdue = life.overdue(parameters.max_coast, parameters.max_coast_given, excused)
        life.end(~near | overdue | (self._implausible() & detected))

        visible = life.visible
        seen, given = where(visible & detected), positions[visible & life.given]
        room = parameters.max_tracks - count_true(life.given)
        crowded = parameters.min_distance / 2 * max(self._frames.scales.tolist())
        kept = corners.select_spaced(positions.take(seen, 0), given, crowded, room)
        if len(kept) < len(seen):
            life.end(np.delete(seen, kept))
        if len(life) > parameters.max_tracks:
            life.end(where(life.alive & ~visible & detected)[parameters.max_tracks :])


def _quality(life: Lifecycles, covariances: Floats) -> Floats:
    """Precision, discounted while a track is unproven or unseen."""
    precision = 1 / (1 + largest_variance(covariances) / tuning.HALF_QUALITY_SIGMA**2)
    proven = 1 - tuning.UNPROVEN_DISCOUNT / (1 + life.hits)
    result: Floats = (
        precision * proven * np.where(life.visible, 1.0, tuning.UNSEEN_QUALITY) * life.alive
    )
    return result
