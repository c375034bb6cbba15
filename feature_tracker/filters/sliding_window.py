"""A bundle adjustment over a few keyframes and the two latest frames.

The oldest pose is held fixed. What leaves the window is forgotten, apart from what it showed of the
sensor's errors. A camera that stands still makes no keyframes, and so does not creep.
"""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, where
from feature_tracker.filters import tuning
from feature_tracker.filters.landmarks import COLUMNS, X_SIGMA, Landmarks, Observations
from feature_tracker.filters.resection import Correspondences
from feature_tracker.filters.sensor_errors import SensorErrors
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.poses import (
    UncertainPose,
    adjoint,
    inverted,
    orthonormalised,
    pose_of,
    vector_of,
    velocity_of,
)

_FIXED, _FREE = 1e13, 1.0
"""The information that holds the oldest pose, and that which keeps the others from running away."""


class SlidingWindow:
    """The latest keyframes' poses and their landmarks, in one world frame.

    For each frame, `add` enters its observations, `adjust` refines the whole window, and
    `start_landmarks` turns the remaining observations into new landmarks.
    """

    def __init__(
        self, sensor: SensorErrors, pose: Floats, twist: Floats, seen: Observations
    ) -> None:
        """Begin with one frame, which has this pose and velocity, and whose tracks are `seen`."""
        self.sensor = sensor
        self._poses, self._twists = orthonormalised(pose)[None], twist[None].copy()
        self.landmarks = Landmarks.seen_from(pose, seen, sensor.noise, sensor.values[1])
        self._observations = seen.values[:, None].copy()
        """Landmarks x frames x columns; zero where a frame did not see a landmark."""
        self._sensor_covariance = np.linalg.inv(sensor.information)

    @property
    def pose(self) -> Floats:
        """The pose of the latest frame."""
        result: Floats = self._poses[-1].copy()
        return result

    @property
    def in_view(self) -> Bools:
        """Which landmarks the latest frame saw."""
        result: Bools = self._observations[:, -1, X_SIGMA] > 0
        return result

    def rows_of(self, ids: Ints) -> tuple[Ints, Ints]:
        """Return the indices of the ids that have a landmark, and the rows of those landmarks."""
        _, known, rows = np.intersect1d(
            ids, self.landmarks.ids, assume_unique=True, return_indices=True
        )
        return known, rows

    def matches(
        self, rows: Ints, seen: Observations, votes: Floats, twist: Floats
    ) -> Correspondences:
        """Pair the landmarks of these rows with their observations in a frame."""
        landmarks, sensor = self.landmarks.take(rows), self.sensor
        return Correspondences(landmarks, seen, votes, twist, sensor.values, sensor.noise[0])

    def add(self, pose: Floats, dt: float, rows: Ints, seen: Observations) -> None:
        """Append a frame, `dt` after the last, with its observations of the landmarks of `rows`."""
        self._make_room()
        twist = velocity_of(inverted(self._poses[-1]) @ pose, dt)
        # Once the next frame is known, a frame's velocity is the mean of the steps on both sides.
        self._twists[-1] = (self._twists[-1] + twist) / 2 if len(self._poses) > 1 else twist
        self._poses = np.concatenate([self._poses, pose[None]])
        self._twists = np.concatenate([self._twists, twist[None]])
        latest = np.zeros((len(self.landmarks), 1, COLUMNS))
        latest[rows, 0] = seen.values
        self._observations = np.concatenate([self._observations, latest], axis=1)
        self.landmarks.has_depth[rows] |= seen.has_depth

    def adjust(self, predicted: UncertainPose, dt: float, voters: Bools) -> UncertainPose:
        """Refine everything by one Gauss-Newton step, and return the step into the latest frame.

        `predicted` is the prior on that step. Landmarks that are no `voters` move no pose. One
        iteration is enough, since each keyframe and landmark gets another with every frame.
        """
        landmarks, sensor, size = self.landmarks, self.sensor, 6 * len(self._poses) + 2
        step, pair = self._last_step(), slice(size - 14, size - 2)
        slopes = np.hstack([-adjoint(inverted(step)), np.eye(6)])
        weighed = slopes.T @ np.linalg.inv(predicted.covariance)
        prior, vector = np.diag(np.repeat([_FIXED, _FREE], [6, size - 6])), np.zeros(size)
        prior[pair, pair] += weighed @ slopes
        vector[pair] = weighed @ vector_of(inverted(step) @ predicted.pose)
        prior[-2:, -2:], vector[-2:] = sensor.information, sensor.information_vector
        found = _native.adjust_bundle(
            self._poses,
            self._twists,
            sensor.values,
            landmarks.points,
            self._observations,
            voters,
            sensor.noise,
            tuning.CAUCHY_SIGMAS,
            prior,
            vector,
        )
        if not found.solved:
            return UncertainPose(step, predicted.covariance)
        self._poses = self._poses @ [pose_of(part) for part in found.step[:-2].reshape(-1, 6)]
        self._poses[-1] = orthonormalised(self._poses[-1])
        self._twists[-1] = velocity_of(step := self._last_step(), dt)
        landmarks.points, landmarks.covariances = found.points, found.covariances
        sensor.values = sensor.values + found.step[-2:]
        sensor.learn_noise(found.misfits[voters])
        covariance = np.linalg.inv(found.information)
        self._sensor_covariance = covariance[-2:, -2:]
        return UncertainPose(step, symmetrised(slopes @ covariance[pair, pair] @ slopes.T))

    def start_landmarks(self, seen: Observations) -> None:
        """Place landmarks where the latest frame sees them, in place of any with the same ids."""
        kept: Bools = self._observations[..., X_SIGMA].max(axis=1) > 0
        kept[self.rows_of(seen.ids)[1]] = False
        new = Landmarks.seen_from(self._poses[-1], seen, self.sensor.noise, self.sensor.values[1])
        observations = np.zeros((len(seen), len(self._poses), COLUMNS))
        observations[:, -1] = seen.values
        self.landmarks = self.landmarks.take(where(kept)).joined(new)
        self._observations = np.concatenate([self._observations[kept], observations])

    def move_to(self, pose: Floats) -> None:
        """Move all poses and landmarks rigidly, so that the latest frame has this pose."""
        shift, landmarks = pose @ inverted(self._poses[-1]), self.landmarks
        self._poses, landmarks.points = shift @ self._poses, landmarks.points @ shift.T
        landmarks.covariances = shift @ landmarks.covariances @ shift.T

    def _last_step(self) -> Floats:
        result: Floats = inverted(self._poses[-2]) @ self._poses[-1]
        return result

    def _make_room(self) -> None:
        """Keep the frame before the latest as a keyframe if its view is new, or else drop it."""
        if len(self._poses) < 3:
            return
        keyframe, candidate = self._observations[:, -3], self._observations[:, -2]
        seen = candidate[:, X_SIGMA] > 0
        unmoved = lengths(candidate[:, :2] - keyframe[:, :2]) < tuning.KEYFRAME_SHIFT
        shared = seen & (keyframe[:, X_SIGMA] > 0) & unmoved
        if count_true(shared) >= tuning.KEYFRAME_OVERLAP * count_true(seen):
            self._drop(len(self._poses) - 2)
        elif len(self._poses) == tuning.KEYFRAMES + 2:
            self.sensor.absorb(self._sensor_covariance)
            self._drop(0)

    def _drop(self, frame: int) -> None:
        kept = [other for other in range(len(self._poses)) if other != frame]
        self._poses, self._twists = self._poses[kept], self._twists[kept]
        self._observations = self._observations.take(kept, 1)
