"""What the cues tell a point filter, and what the filter tells them. Units are working pixels."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.core.table import Table
from feature_tracker.filters import imm, point_imm
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points import tuning
from feature_tracker.vision.motion.scene_motion import Motion


@dataclass
class Measurements(Table):
    """Places at which tracks may be. A track may have several, or none."""

    rows: Ints
    """The track of each measurement."""
    positions: Floats
    covariances: Floats
    costs: Floats
    """The negative log-likelihood of the appearance there, on one scale for all cues."""
    warps: Floats
    """The affine warp under which the reference template fits."""
    residuals: Floats
    """The normalised residual of the reference template; NaN for any other measurement."""

    @classmethod
    def without_template(
        cls, rows: Ints, positions: Floats, covariances: Floats, costs: Floats
    ) -> "Measurements":
        """Return measurements that do not come from a reference template."""
        count = len(rows)
        return cls(
            rows, positions, covariances, costs, np.zeros((count, 2, 2)), np.full(count, np.nan)
        )


@dataclass(frozen=True)
class OwnMotion:
    """The steps that points seem to have made on their own, apart from any motion layer."""

    measurements: Measurements
    """The likeliest frame-to-frame measurement of each track that has one."""
    steps: Floats
    variances: Floats
    """The variance of each step as a prediction."""

    @classmethod
    def of(cls, measurements: Measurements, origins: Floats, motion: Motion) -> "OwnMotion":
        """A step that departs far from the scene's has more often followed something else."""
        steps = measurements.positions - origins.take(measurements.rows, 0)
        departures = lengths(steps - motion.steps.take(measurements.rows, 0))
        variances = tuning.OWN_STEP_VARIANCE + (tuning.DEPARTURE_SHARE * departures) ** 2
        return cls(measurements, steps, variances)


@dataclass(frozen=True)
class Prediction:
    """Where the filter expects each track, and the gate that every measurement must pass."""

    models: imm.Models
    """The first model moves with the scene, and the last by the point's own motion."""
    origins: Floats
    """Where each track was in the previous frame."""
    motion: Motion
    own: OwnMotion
    gate: float

    def gate_circles(self, rows: Ints, noise: float = 0.0) -> tuple[Floats, Floats]:
        """Return the centres and radii of circles that hold all the gates of these tracks."""
        models = self.models.take(rows)
        means, covariances = models.means[..., :2], models.covariances[..., :2, :2]
        radii = np.sqrt(self.gate * (largest_variance(covariances) + noise))
        return means[:, 0], (radii + lengths(means - means[:, :1])).max(axis=1)

    def costs(self, found: Measurements, max_width_cost: float) -> Floats:
        """Return -log of the likelihood of each place and appearance; infinity outside the gate."""
        measured = found.rows, found.positions, found.covariances
        result: Floats = found.costs + point_imm.gated_costs(
            self.models, *measured, self.gate, max_width_cost
        )
        return result
