"""What each point looks like, and whether a place in a new frame still looks like it.

Correlation alone is a poor judge: under an affine warp most corners resemble each other. A match
is therefore held against the noise of the frame and against how well that point usually matches.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, median, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import identities, largest_variance, products, stretches
from feature_tracker.vision.features import tuning
from feature_tracker.vision.features.patches import Patches, textured_levels
from feature_tracker.vision.image.pyramid import Pyramid

CONTINUING, RETURNING, LEAPING, LINKED = range(4)
"""How a start came about: from the last match, after a miss or by search, or far from expected."""


@dataclass
class Matches(Table):
    """Places that look like stored points; `rows` say which."""

    rows: Ints
    positions: Floats
    covariances: Floats
    warps: Floats
    correlations: Floats
    residuals: Floats
    mismatches: Floats
    variances: Floats  # along the long axis
    stretches: Floats
    origins: Ints


@dataclass
class Appearances(Table):
    """One row per point. Each frame: `predict`, `match`, then `learn` and `refresh`."""

    patches: Patches
    warps: Floats
    warp_sigmas: Floats
    drift: Floats
    """Covariance of how far replacing its view has shifted each point."""
    biases: Floats
    """Covariance of the error that all matches of a point share."""
    usual_mismatch: Floats
    usual_variance: Floats
    widest_variance: Floats
    unsettled: Ints
    links: Ints

    @classmethod
    def capture(cls, pyramid: Pyramid, points: Floats, given: bool) -> "Appearances":
        """Store detected corners, or given points, which may have any kind of texture."""
        count = len(points)
        levels = np.zeros(count, int)
        if given or pyramid.noise > tuning.NOISY:
            levels = textured_levels(pyramid, points, coarsest=2 if given else 1)
        return cls(
            patches=Patches.capture(pyramid, points, levels),
            warps=identities(count),
            warp_sigmas=np.full(count, tuning.STEADY_WARP),
            drift=np.zeros((count, 2, 2)),
            biases=np.zeros((count, 2, 2)),
            usual_mismatch=np.zeros(count),
            usual_variance=np.full(count, np.inf),
            widest_variance=np.full(count, np.inf if given else tuning.CORNER_SIGMA**2),
            unsettled=np.zeros(count, int),
            links=np.zeros(count, int),
        )

    def predict(self, deformations: Floats, parallax: Floats, trusted: Bools) -> None:
        """Bend every view as its surroundings did; parallax, in pixels, makes that less certain."""
        self.warps = products(deformations, self.warps)
        sigmas = tuning.STEADY_WARP + tuning.WARP_PER_PIXEL * (parallax + 3 * ~trusted)
        self.warp_sigmas = np.minimum(sigmas, tuning.LOOSEST_WARP)

    def search(
        self, pyramid: Pyramid, rows: Ints, centres: Floats, reach: float, count: int
    ) -> tuple[Floats, Floats]:
        """Return the `count` best rough matches within `reach` pixels, and their correlations."""
        return self.patches.search(pyramid, rows, centres, self.warps.take(rows, 0), reach, count)

    def match(
        self,
        pyramid: Pyramid,
        rows: Ints,
        starts: Floats,
        origins: Ints,
        min_correlation: float,
        fit_blur: bool,
        noise: float,
    ) -> tuple[Matches, float]:
        """Align views from rough positions, and return the results that look right.

        `origins` say how each start came about; the less likely, the better the evidence must be.
        `noise` is the usual residual of a match, and is returned as this frame has it.
        """
        warps, sigmas = self.warps.take(rows, 0), self.warp_sigmas[rows]
        sigmas[origins == LEAPING] = tuning.STEADY_WARP
        found = self.patches.align(pyramid, rows, starts, warps, sigmas, fit_blur)
        stretch = stretches(found.warps)
        plausible = found.correlations >= min_correlation
        plausible &= (found.gains > tuning.LEAST_GAIN) & (stretch < tuning.MOST_STRETCH)
        if len(routine := where(plausible & (origins == CONTINUING))):
            noise = median(found.residuals[routine])

        explained = noise**2 + (tuning.TOLERATED_SHARE * found.contrasts) ** 2
        mismatches = found.residuals**2 / (explained + 1e-9)
        worst = self.usual_mismatch[rows] + tuning.ALLOWED_EXCESS[origins]
        variances = largest_variance(found.covariances)
        widest = np.maximum(tuning.VAGUE_FACTOR**2 * self.usual_variance, tuning.VAGUE_SIGMA**2)
        widest = np.minimum(widest, self.widest_variance)[rows]
        everything = Matches(
            rows=rows,
            positions=found.positions,
            covariances=found.covariances,
            warps=found.warps,
            correlations=found.correlations,
            residuals=found.residuals,
            mismatches=mismatches,
            variances=variances,
            stretches=stretch,
            origins=origins,
        )
        return everything.take(
            where(plausible & (mismatches < worst) & (variances < widest))
        ), noise

    def linked(self, rows: Ints, positions: Floats, covariances: Floats, cost: float) -> Matches:
        """Return matches for points that were followed from the frame before, not aligned."""
        count = len(rows)
        return Matches(
            rows=rows,
            positions=positions,
            covariances=covariances,
            warps=self.warps.take(rows, 0),
            correlations=np.zeros(count),
            residuals=np.full(count, np.inf),
            mismatches=np.full(count, cost),
            variances=largest_variance(covariances),
            stretches=np.ones(count),
            origins=np.full(count, LINKED),
        )

    def learn_links(self, accepted: Matches) -> None:
        """Each link's error stays, until the stored view fits again."""
        self.biases[accepted.rows] += accepted.covariances
        self.links[accepted.rows] += 1

    def renew(self, pyramid: Pyramid, rows: Ints, positions: Floats) -> None:
        self.patches.put(rows, Patches.capture(pyramid, positions, self.patches.levels[rows]))
        self.drift[rows] = self.biases[rows]
        self.warps[rows], self.usual_mismatch[rows], self.links[rows] = np.eye(2), 0, 0

    def learn(self, accepted: Matches) -> None:
        rows = accepted.rows
        self.warps[rows] = accepted.warps
        self.biases[rows] = self.drift.take(rows, 0) + tuning.BIAS_SHARE * accepted.covariances
        # The usual level rises slowly, so that an arriving occluder never becomes usual.
        rise = np.minimum(accepted.mismatches - self.usual_mismatch[rows], 1.5)
        self.usual_mismatch[rows] += rise / 2
        usual = self.usual_variance[rows]
        usual = np.where(np.isinf(usual), accepted.variances, usual)
        self.usual_variance[rows] = 0.8 * usual + 0.2 * accepted.variances
        self.unsettled[rows] -= 1
        self.links[rows] = 0
        self.unsettled[rows[accepted.origins != CONTINUING]] = tuning.SETTLING_FRAMES

    def refresh(self, pyramid: Pyramid, accepted: Matches, flow_scores: Floats) -> None:
        """Replace views that have slowly gone stale, given each match's frame-to-frame score."""
        rows = accepted.rows
        stale = self.usual_mismatch[rows] > tuning.STALE_MISMATCH
        stale |= accepted.stretches > tuning.STALE_STRETCH
        # An occluder changes a patch abruptly, and must not be learnt.
        stale &= (flow_scores > accepted.correlations) & (self.unsettled[rows] <= 0)
        if stale.any():
            rows = rows[stale]
            levels = self.patches.levels[rows]
            self.patches.put(rows, Patches.capture(pyramid, accepted.positions[stale], levels))
            self.drift[rows] += accepted.covariances[stale]
            self.warps[rows], self.usual_mismatch[rows] = np.eye(2), 0
