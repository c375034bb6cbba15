"""The point tracker under the odometry: seeded by the predicted pose, and kept off what moves."""

from collections.abc import Mapping

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Column
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.neighbours import nearest, nearest_few
from feature_tracker.geometry.poses import inverted
from feature_tracker.trackers.odometry import tuning
from feature_tracker.trackers.odometry.motion import GyroRotation
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.imm_jv.state import ImmJvState
from feature_tracker.trackers.tuning import USUAL_STEP
from feature_tracker.vision.features.corners import isotropy
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.gyro_rotation import ImageRotation

_SUPERSEDED = {"reject_outliers": False, "search_radius": 0.0, "fit_blur": False}
"""Parameters of `imm_jv` that are turned off. The pose tests tracks better than epipolar lines,
which a large moving thing bends, and it says where a missing track is without a search. Fitting
blur takes time, and gains the pose nothing."""


class FrontEnd(ImmJvState):
    """`imm_jv`, with a record of how long each track has been static.

    For each frame, `take` reads it, `follow` moves the tracks from where the predicted pose puts
    them, and `judge` notes which of them disagreed with the measured pose.
    """

    def __init__(
        self, frame: FrameSet, values: Mapping[str, object], ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(frame, ImmJvParameters.from_values({**values, **_SUPERSEDED}), ids, mask)
        self._static_time = self._table.attach(Column.zeros)
        """The seconds for which each track has been static; negative for one that has moved."""
        self._turn: ImageRotation | None = None
        self._initiator.corner_filter = self._suit_landmarks
        self.replenish(frame, None)
        self.find_ranges(frame, USUAL_STEP)

    @property
    def frames(self) -> PyramidPair:
        return self._frames

    def take(self, frame: FrameSet) -> GyroRotation | None:
        """Make `frame` the current one, and return the gyro's rotation into it, if there is one."""
        turn = self._turn = self._take(frame)
        return GyroRotation(turn.rotation.T, self._gyro.covariance()) if turn else None

    def follow(self, frame: FrameSet, dt: float, step: Floats, landmarks: Floats) -> None:
        """Track into the current frame, seeking each static point where the camera's step takes it.

        `landmarks` are homogeneous points in the camera's frame before that step.
        """
        if frame.lens and len(landmarks):
            self._seed(self._frames.camera(frame.lens), step, landmarks, dt)
        self._track(frame, dt, self._turn)

    def static_time(self, ids: Ints) -> Floats:
        """Return for how many seconds tracks have been static; 0 for those that have ended."""
        known = self._life.ids
        if not len(known):
            return np.zeros(len(ids))
        rows = np.searchsorted(known, ids).clip(max=len(known) - 1)
        return np.where(known[rows] == ids, self._static_time.values[rows], 0)

    def judge(self, outliers: Ints, dt: float) -> None:
        """Note the ids of the tracks that have missed their landmarks. The rest were static."""
        life, static_time = self._life, self._static_time.values
        static_time[:] = np.minimum(
            static_time + dt * (life.visible & (life.age > 0)), tuning.TRUST_TIME
        )
        static_time[np.searchsorted(life.ids, outliers)] = -tuning.DISTRUST_TIME

    def replenish(self, frame: FrameSet, dt: float | None) -> None:
        if count_true(self._life.visible) < tuning.REFILL_SHARE * self._parameters.max_tracks:
            super().replenish(frame, dt)

    def _seed(self, camera: Camera, step: Floats, landmarks: Floats, dt: float) -> None:
        """Set each static track's velocity, by the depth of the landmark nearest to its ray."""
        rows = where(self._static_time.values >= 0)
        positions = self._estimates.positions.take(rows, 0)
        points, known = np.ones((len(rows), 4)), landmarks / landmarks[:, 2:3]
        points[:, :2] = camera.rays(positions)
        points[:, 3] = known[nearest(np.nan_to_num(points[:, :2]), known[:, :2]), 3]
        steps = camera.pixels(points @ inverted(step)[:3].T) - positions
        if self._turn:  # the tracker adds the gyro's part itself
            steps -= self._turn.at(positions).changes
        in_reach = where(np.isfinite(steps[:, 0]))
        self._estimates.velocities[rows[in_reach]] = steps.take(in_reach, 0) / dt

    def _end_tracks(self, turning: bool) -> None:
        """Also thin out the moving tracks: a few are enough to mark where no new ones belong."""
        super()._end_tracks(turning)
        moving = where(self._life.visible & (self._static_time.values < 0))
        excess = len(moving) - int(tuning.MAX_MOVING_SHARE * self._parameters.max_tracks + 1)
        if excess > 0:
            places = self._estimates.positions.take(moving, 0)
            room = lengths(places - places[nearest_few(places, places, 2)[:, 1]])
            self._life.end(moving[np.argsort(room, kind="stable")[:excess]])

    def _suit_landmarks(self, corners: Floats) -> Bools:
        """Return which corners are neither on a moving thing nor on a straight edge.

        Points on edges slide along them, and do so together, as if the camera moved.
        """
        image = self._frames.current[0]
        suitable: Bools = isotropy(image, corners) > tuning.MIN_ISOTROPY
        judged = where(self._life.visible & (self._static_time.values != 0))
        moving = self._static_time.values[judged] < 0
        if count_true(moving) >= 3:
            places = self._estimates.positions.take(judged, 0)
            reach = tuning.MOVING_REACH * np.sqrt(image.size)
            # Most corners are not near two moving tracks, which is quicker to tell.
            second = places[moving].take(nearest_few(corners, places[moving], 2)[:, 1], 0)
            near = where(suitable & (lengths(second - corners) < reach))
            around = nearest_few(corners.take(near, 0), places, 3)
            suitable[near] = moving[around].sum(axis=1) < 2
        return suitable
