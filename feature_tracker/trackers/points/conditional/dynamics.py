"""State equations that are estimated from the two latest images."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.table import Column
from feature_tracker.filters.page_hinkley import PageHinkley
from feature_tracker.geometry.covariances import transposed
from feature_tracker.trackers.points.conditional import tuning
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.tracks import Estimates, PointBirths, PointTable
from feature_tracker.trackers.tuning import USUAL_STEP
from feature_tracker.vision.image.pyramid import PyramidPair, nearest_pixels
from feature_tracker.vision.motion import affine_motion
from feature_tracker.vision.motion.gyro_rotation import ImageRotation
from feature_tracker.vision.motion.scene_motion import Motion, SceneMotion


@dataclass
class Prediction:
    """Near each point p, a position x moves to p + step + warp (x - p), with noise variance * I."""

    steps: Floats
    warps: Floats
    variances: Floats
    motion: Motion
    """With each point's own flow, where the dynamics measure it."""

    @classmethod
    def plain(cls, steps: Floats, warps: Floats, variances: Floats) -> "Prediction":
        motion = Motion.steady(steps.copy())
        motion.warps = warps
        return cls(steps, warps, variances, motion)


@dataclass(frozen=True)
class Conditions:
    """What the dynamics are conditioned on, beside the images."""

    last: Estimates
    levels: Ints
    dt: float
    parameters: ConditionalParameters
    turn: ImageRotation | None

    def variances(self, unsure: Floats) -> Floats:
        """Return the usual or the high process noise for this step, in working pixels."""
        usual, high = self.parameters.process_noise, self.parameters.process_noise_high
        frames = self.dt / USUAL_STEP
        # Motion that the images tell has their error, however short the step.
        variances = np.where(unsure, high**2 * frames, usual**2 * max(frames, 1))
        result: Floats = variances * self.parameters.scale**2
        return result


class Dynamics(ABC):
    """One kind of state equation. It keeps what it needs per track in the track table."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._life = frames, table.life

    @abstractmethod
    def predict(self, conditions: Conditions) -> Prediction: ...

    def move(
        self, particles: Floats, prediction: Prediction, conditions: Conditions, cell: float
    ) -> tuple[Floats, Floats | None]:
        """Apply the dynamics, without their noise, to N x P particles.

        Where each has an estimate of its own, also return that estimate's share of inliers.
        """
        origins = conditions.last.positions[:, None]
        bent = (particles - origins) @ transposed(prediction.warps)
        return bent + (origins + prediction.steps[:, None]), None


class DominantDynamics(Dynamics):
    """One affine motion for all, which makes the state equation linear.

    A point that the outlier map finds off that motion in its first step follows its own region.
    """

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        super().__init__(frames, table)
        self._apart = table.register(_none_apart)

    def predict(self, conditions: Conditions) -> Prediction:
        points, dominant = conditions.last.positions, affine_motion.dominant_motion(self._frames)
        if len(new := where(self._life.age == 0)):
            outliers = affine_motion.outlier_map(self._frames, dominant)
            self._apart.values[new] = nearest_pixels(outliers, points[new])
        steps, warps = dominant.steps(points), dominant.warps.repeat(len(points), axis=0)
        apart = where(self._apart.values)
        local = affine_motion.local_motions(
            self._frames, points[apart], _radius(conditions), dominant
        )
        steps[apart], warps[apart] = local.shifts, local.warps
        return Prediction.plain(steps, warps, conditions.variances(np.zeros(len(points), bool)))


class LocalDynamics(Dynamics):
    """The affine motion around each particle, with noise switched by its share of inliers."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        super().__init__(frames, table)
        self._test = table.register(_new_tests)
        self._dominant: affine_motion.AffineMotions | None = None

    def predict(self, conditions: Conditions) -> Prediction:
        self._dominant = affine_motion.dominant_motion(self._frames)
        local = self._around(conditions.last.positions, conditions)
        self._test.update(local.inlier_shares)
        return Prediction.plain(local.shifts, local.warps, conditions.variances(self._test.low))

    def move(
        self, particles: Floats, prediction: Prediction, conditions: Conditions, cell: float
    ) -> tuple[Floats, Floats | None]:
        """Equation 27. With a cell of one pixel, only particles with the same support share."""
        origins = conditions.last.positions[:, None]
        centres = origins + cell * np.rint((particles - origins) / cell)
        distinct, shared = np.unique(centres.reshape(-1, 2) @ (1, 1j), return_inverse=True)
        motions = self._around(np.stack([distinct.real, distinct.imag], axis=1), conditions)
        own = motions.take(shared)
        steps = own.steps(particles.reshape(-1, 2)).reshape(particles.shape)
        return particles + steps, own.inlier_shares.reshape(particles.shape[:2])

    def _around(self, centres: Floats, conditions: Conditions) -> affine_motion.AffineMotions:
        assert self._dominant
        return affine_motion.local_motions(
            self._frames, centres, _radius(conditions), self._dominant
        )


class LayeredDynamics(Dynamics):
    """Each point moves with its layer of the scene, even while something hides it."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        super().__init__(frames, table)
        self._scene = SceneMotion(frames)

    def predict(self, conditions: Conditions) -> Prediction:
        points = conditions.last.points(self._life, conditions.levels)
        motion = self._scene.measure(points, conditions.dt, conditions.turn)
        variances = conditions.variances(~motion.inliers) + motion.variances
        # The errors of an extrapolated layer repeat from frame to frame, and so add up faster.
        variances *= 1 + self._life.misses * motion.inliers / tuning.DOUBLING_MISSES
        return Prediction(motion.steps.copy(), motion.warps, variances, motion)


def _none_apart(births: PointBirths) -> Column:
    return Column(np.zeros(len(births), bool))


def _new_tests(births: PointBirths) -> PageHinkley:
    return PageHinkley.of_new(len(births))


def _radius(conditions: Conditions) -> float:
    return conditions.parameters.motion_radius * conditions.parameters.scale


DYNAMICS: dict[str, type[Dynamics]] = {
    "layers": LayeredDynamics,
    "dominant": DominantDynamics,
    "local": LocalDynamics,
}
