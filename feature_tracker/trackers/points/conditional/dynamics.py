"""State equations that are estimated from the two latest images."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths, where
from feature_tracker.filters.page_hinkley import PageHinkley
from feature_tracker.geometry.covariances import transposed
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.layer_follower import FLOW_VARIANCE, LayerFollower
from feature_tracker.trackers.points.roster import Roster
from feature_tracker.trackers.points.tracker import Estimates
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import affine_motion
from feature_tracker.vision.motion.scene_motion import Motion

SHARING_CELL = 8.0
"""Particles within one cell of this many pixels share one estimate of local motion."""


@dataclass
class Forecast:
    """Near each point p, a position x moves to p + step + warp (x - p), with noise variance * I."""

    steps: Floats
    warps: Floats
    variances: Floats
    motion: Motion
    """With each point's own flow, where the dynamics measure it."""

    @classmethod
    def plain(cls, steps: Floats, warps: Floats, variances: Floats) -> "Forecast":
        motion = Motion.unknown(len(steps))
        motion.deformations = warps
        return cls(steps, warps, variances, motion)

    def adopt_flow(self, rows: Ints) -> None:
        self.steps[rows], self.variances[rows] = self.motion.flow_steps[rows], FLOW_VARIANCE


@dataclass(frozen=True)
class Situation:
    roster: Roster
    last: Estimates
    levels: Ints
    dt: float
    parameters: ConditionalParameters

    def variances(self, unsure: Floats) -> Floats:
        """Return the usual or the high process noise, in working pixels."""
        usual, high = self.parameters.process_noise, self.parameters.process_noise_high
        return np.where(unsure, high * self.parameters.scale, usual * self.parameters.scale) ** 2


class Dynamics(ABC):
    """Keeps whatever it needs per track, row for row with the roster."""

    def __init__(self, frames: PyramidPair) -> None:
        self._frames = frames

    @abstractmethod
    def append(self, count: int) -> None: ...

    @abstractmethod
    def keep(self, rows: Ints) -> None: ...

    @abstractmethod
    def forecast(self, situation: Situation) -> Forecast: ...

    def move(self, particles: Floats, forecast: Forecast, situation: Situation) -> Floats:
        """Apply the dynamics, without their noise, to N x P particles."""
        origins = situation.last.positions[:, None]
        bent = (particles - origins) @ transposed(forecast.warps)
        result: Floats = bent + (origins + forecast.steps[:, None])
        return result

    def confirm(self, forecast: Forecast, rows: Ints, steps: Floats) -> None:  # noqa: B027
        """Learn from the steps that measured tracks really made."""


class DominantDynamics(Dynamics):
    """One affine motion for all, which makes the state equation linear.

    A point that the outlier map finds off that motion in its first step follows its own region.
    """

    def __init__(self, frames: PyramidPair) -> None:
        super().__init__(frames)
        self._apart = np.zeros(0, bool)

    def append(self, count: int) -> None:
        self._apart = np.concatenate([self._apart, np.zeros(count, bool)])

    def keep(self, rows: Ints) -> None:
        self._apart = self._apart[rows]

    def forecast(self, situation: Situation) -> Forecast:
        points, dominant = situation.last.positions, affine_motion.dominant_motion(self._frames)
        if len(new := where(situation.roster.age == 0)):
            outliers = affine_motion.outlier_map(self._frames, dominant)
            x, y = (
                np.clip(np.rint(points[new]), 0, np.array(outliers.shape[::-1]) - 1).astype(int).T
            )
            self._apart[new] = outliers[y, x]
        steps, warps = dominant.steps(points), dominant.warps.repeat(len(points), axis=0)
        apart = where(self._apart)
        local = affine_motion.local_motions(self._frames, points[apart], _radius(situation))
        steps[apart], warps[apart] = local.shifts, local.warps
        return Forecast.plain(steps, warps, situation.variances(np.zeros(len(points), bool)))


class LocalDynamics(Dynamics):
    """The affine motion around each particle, with noise switched by its share of inliers."""

    def __init__(self, frames: PyramidPair) -> None:
        super().__init__(frames)
        self._test = PageHinkley.of_new(0)

    def append(self, count: int) -> None:
        self._test = self._test.joined(PageHinkley.of_new(count))

    def keep(self, rows: Ints) -> None:
        self._test = self._test.take(rows)

    def forecast(self, situation: Situation) -> Forecast:
        local = affine_motion.local_motions(
            self._frames, situation.last.positions, _radius(situation)
        )
        self._test.update(local.inlier_shares)
        return Forecast.plain(local.shifts, local.warps, situation.variances(self._test.low))

    def move(self, particles: Floats, forecast: Forecast, situation: Situation) -> Floats:
        moved, origins = super().move(particles, forecast, situation), situation.last.positions
        point, particle = np.nonzero(lengths(particles - origins[:, None]) > SHARING_CELL / 2)
        if len(point):
            strays = particles[point, particle]
            cells, shared = np.unique(np.rint(strays / SHARING_CELL) @ (1, 1j), return_inverse=True)
            centres = SHARING_CELL * np.stack([cells.real, cells.imag], axis=1)
            motions = affine_motion.local_motions(self._frames, centres, _radius(situation))
            moved[point, particle] = strays + motions.take(shared).steps(strays)
        return moved


class LayeredDynamics(Dynamics):
    """Each point moves with its layer of the scene, even while something hides it."""

    def __init__(self, frames: PyramidPair) -> None:
        super().__init__(frames)
        self._layers = LayerFollower(frames)

    def append(self, count: int) -> None:
        self._layers.append(count)

    def keep(self, rows: Ints) -> None:
        self._layers.keep(rows)

    def forecast(self, situation: Situation) -> Forecast:
        motion = self._layers.measure(
            situation.roster, situation.last, situation.levels, situation.dt
        )
        # A point on no layer has only its last step to go by, and the camera's jolt.
        carried = situation.last.velocities * situation.dt + motion.layer_changes
        steps = np.where(motion.members[:, None], motion.layer_steps, carried)
        variances = situation.variances(~motion.members) + motion.layer_scatter
        # The errors of an extrapolated layer repeat from frame to frame, and so add up faster.
        variances *= 1 + situation.roster.misses * motion.members / 3
        return Forecast(steps, motion.deformations, variances, motion)

    def confirm(self, forecast: Forecast, rows: Ints, steps: Floats) -> None:
        self._layers.confirm(forecast.motion, rows, steps)


def _radius(situation: Situation) -> float:
    return situation.parameters.motion_radius * situation.parameters.scale


DYNAMICS: dict[str, Callable[[Any], Dynamics]] = {
    "layers": LayeredDynamics,
    "dominant": DominantDynamics,
    "local": LocalDynamics,
}
