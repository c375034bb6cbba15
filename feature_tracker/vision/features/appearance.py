"""What each point looks like, and whether a place in a new frame still looks like it.

Correlation alone is a poor judge: under an affine warp most corners resemble each other. A match
is therefore held against the noise of the frame and against how well that point usually matches.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, Table, median, where
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.vision.features.patches import PatchBank, textured_levels
from feature_tracker.vision.image.pyramid import Pyramid

TOLERATED_SHARE = 0.1
"""A mismatch of 1 is the frame's noise plus this share of the patch's contrast, unexplained."""
CONTINUING, RETURNING, LEAPING = range(3)
"""How a start came about: from the last match, after a miss or by search, or far from expected."""
ALLOWED_EXCESS = np.array([7.0, 1.5, 0.4])
"""For each of those, how far above a point's usual mismatch the match may be."""
STALE_MISMATCH, STALE_STRETCH = 2.5, 2.0
"""Beyond either, a stored view is replaced by the current one."""
MOST_STRETCH, LEAST_GAIN = 3.0, 0.2
VAGUE_SIGMA, VAGUE_FACTOR = 0.5, 3.0
"""A match this imprecise, and this many times more so than usual, is of something else."""
CORNER_SIGMA = 1.0
"""What was detected as a corner must be located to within this many pixels."""
STEADY_WARP, WARP_PER_PIXEL, LOOSEST_WARP = 0.005, 0.01, 0.1
"""How far a warp may change in a frame: at rest, per pixel of parallax, and at most."""
BIAS_SHARE = 0.6
"""The share of a match's variance that is due to the stored view, and so recurs in every frame."""
NOISY = 3.5
"""Grey levels of noise above which even a detected corner may be better tracked one level up."""
SETTLING_FRAMES = 3
"""A point that has just come back must match this often before its view may be replaced."""


@dataclass
class Matches(Table):
    rows: Ints
    positions: Floats
    covariances: Floats
    warps: Floats
    correlations: Floats
    mismatches: Floats
    variances: Floats  # along the long axis
    stretches: Floats
    origins: Ints


@dataclass
class _History(Table):
    warps: Floats
    drift: Floats
    biases: Floats
    usual_mismatch: Floats
    usual_variance: Floats
    widest_variance: Floats
    unsettled: Ints

    @classmethod
    def of_new(cls, count: int, given: bool) -> "_History":
        return cls(
            warps=np.zeros((count, 2, 2)) + ((1, 0), (0, 1)),
            drift=np.zeros((count, 2, 2)),
            biases=np.zeros((count, 2, 2)),
            usual_mismatch=np.zeros(count),
            usual_variance=np.full(count, np.inf),
            widest_variance=np.full(count, np.inf if given else CORNER_SIGMA**2),
            unsettled=np.zeros(count, int),
        )


class Appearances:
    """One row per point. Each frame: `predict`, `match`, then `learn` and `refresh`."""

    def __init__(self) -> None:
        self._bank = PatchBank()
        self._history = _History.of_new(0, given=False)
        self._noise = 2.0

    @property
    def levels(self) -> Ints:
        return self._bank.levels

    @property
    def drift(self) -> Floats:
        """Covariance of how far replacing its view has shifted each point."""
        return self._history.drift

    @property
    def biases(self) -> Floats:
        """Covariance of the error that all matches of a point share."""
        return self._history.biases

    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None:
        """Add points: detected corners, or given ones, which may have any kind of texture."""
        levels = np.zeros(len(points), int)
        if given or pyramid.noise > NOISY:
            levels = textured_levels(pyramid, points, coarsest=2 if given else 1)
        self._bank.append(pyramid, points, levels)
        self._history = self._history.joined(_History.of_new(len(points), given))

    def keep(self, rows: Ints) -> None:
        self._bank.keep(rows)
        self._history = self._history.take(rows)

    def predict(self, deformations: Floats, parallax: Floats, trusted: Bools) -> None:
        """Bend every view as its surroundings did; parallax, in pixels, makes that less certain."""
        self._history.warps = deformations @ self._history.warps
        sigmas = STEADY_WARP + WARP_PER_PIXEL * (parallax + 3 * ~trusted)
        self._warp_sigmas = np.minimum(sigmas, LOOSEST_WARP)

    def search(
        self, pyramid: Pyramid, rows: Ints, centres: Floats, reach: float, count: int
    ) -> tuple[Floats, Floats]:
        """Return the `count` best rough matches within `reach` pixels, and their correlations."""
        return self._bank.search(pyramid, rows, centres, self._history.warps[rows], reach, count)

    def match(
        self,
        pyramid: Pyramid,
        rows: Ints,
        starts: Floats,
        origins: Ints,
        min_correlation: float,
        fit_blur: bool = True,
    ) -> Matches:
        """Align views from rough positions, and return the results that look right.

        `origins` say how each start came about; the less likely, the better the evidence must be.
        """
        history = self._history
        warps, sigmas = history.warps.take(rows, 0), self._warp_sigmas[rows]
        sigmas[origins == LEAPING] = STEADY_WARP
        found = self._bank.align(pyramid, rows, starts, warps, sigmas, fit_blur)
        stretches = _stretch(found.warps)
        plausible = found.correlations >= min_correlation
        plausible &= (found.gains > LEAST_GAIN) & (stretches < MOST_STRETCH)
        if len(routine := where(plausible & (origins == CONTINUING))):
            self._noise = median(found.residuals[routine])

        explained = self._noise**2 + (TOLERATED_SHARE * found.contrasts) ** 2
        mismatches = found.residuals**2 / (explained + 1e-9)
        worst = history.usual_mismatch[rows] + ALLOWED_EXCESS[origins]
        variances = largest_variance(found.covariances)
        widest = np.maximum(VAGUE_FACTOR**2 * history.usual_variance, VAGUE_SIGMA**2)
        widest = np.minimum(widest, history.widest_variance)[rows]
        everything = Matches(
            rows=rows,
            positions=found.positions,
            covariances=found.covariances,
            warps=found.warps,
            correlations=found.correlations,
            mismatches=mismatches,
            variances=variances,
            stretches=stretches,
            origins=origins,
        )
        return everything.take(where(plausible & (mismatches < worst) & (variances < widest)))

    def learn(self, accepted: Matches) -> None:
        history, rows = self._history, accepted.rows
        history.warps[rows] = accepted.warps
        history.biases[rows] = history.drift[rows] + BIAS_SHARE * accepted.covariances
        # The usual level rises slowly, so that an arriving occluder never becomes usual.
        rise = np.minimum(accepted.mismatches - history.usual_mismatch[rows], 1.5)
        history.usual_mismatch[rows] += rise / 2
        usual = history.usual_variance[rows]
        usual = np.where(np.isinf(usual), accepted.variances, usual)
        history.usual_variance[rows] = 0.8 * usual + 0.2 * accepted.variances
        history.unsettled[rows] -= 1
        history.unsettled[rows[accepted.origins != CONTINUING]] = SETTLING_FRAMES

    def refresh(self, pyramid: Pyramid, accepted: Matches, flow_scores: Floats) -> None:
        """Replace views that have slowly gone stale, given each match's frame-to-frame score."""
        history, rows = self._history, accepted.rows
        stale = history.usual_mismatch[rows] > STALE_MISMATCH
        stale |= accepted.stretches > STALE_STRETCH
        # An occluder changes a patch abruptly, and must not be learnt.
        stale &= (flow_scores > accepted.correlations) & (history.unsettled[rows] <= 0)
        if stale.any():
            rows = rows[stale]
            self._bank.replace(rows, pyramid, accepted.positions[stale])
            history.drift[rows] += accepted.covariances[stale]
            history.warps[rows], history.usual_mismatch[rows] = np.eye(2), 0


def _stretch(warps: Floats) -> Floats:
    """Return the factor by which each warp most lengthens or shortens a line; a mirror is huge."""
    a, b, c, d = warps[:, 0, 0], warps[:, 0, 1], warps[:, 1, 0], warps[:, 1, 1]
    similar = np.sqrt((a + d) ** 2 + (b - c) ** 2) / 2
    skew = np.sqrt((a - d) ** 2 + (b + c) ** 2) / 2
    result: Floats = np.maximum(similar + skew, 1 / np.maximum(similar - skew, 1e-9))
    return result
