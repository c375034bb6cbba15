"""Each track's reference template, aligned wherever there is reason to expect it.

Correlation alone is a poor judge, since under an affine warp most corners resemble each other. A
fit's residual is therefore held against the noise of the frame. A user-specified point may lie on a
surface that never fits well, so its residual is also held against its own baseline. A detected
point gets no such allowance: a template that fits ever worse slides, and is better replaced.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, median, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import identities, largest_variance, products
from feature_tracker.trackers.points.cues import tuning
from feature_tracker.trackers.points.measurements import Measurements, Prediction
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.vision.features.corners import CornerDetector
from feature_tracker.vision.features.patches import Patches, textured_levels
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION


@dataclass
class _Fits(Table):
    """How each track's reference template has been fitting."""

    warps: Floats
    baselines: Floats
    """The running mean of the normalised residual."""
    exact_shares: Floats
    """The share of recent frames in which the template fitted exactly, as on a rigid surface."""
    failures: Ints
    """The measured frames in a row in which another cue was chosen."""


class ReferenceCue:
    """Aligns each template from the predictions, and a missing track's from the frame's corners."""

    def __init__(self, frames: PyramidPair, corners: CornerDetector, table: PointTable) -> None:
        self._frames, self._corners, self._life = frames, corners, table.life
        self.patches = table.register(_first_patches)
        self.fits = table.attach(_no_fits)
        self._noise = tuning.FIRST_NOISE
        self._exact = np.zeros(0, int)
        """The tracks whose template fits exactly in the current frame."""

    def measure(self, prediction: Prediction, parameters: MatchingParameters) -> Measurements:
        fits, motion = self.fits, prediction.motion
        fits.warps = products(motion.warps, fits.warps)
        with_scene, on_its_own = (prediction.models.means[:, k, :2] for k in (0, -1))
        parallax = lengths(on_its_own - with_scene)
        # Good flow needs no second start, unless a distractor may have taken it from its layer.
        unsure = motion.inliers | (motion.flow_correlations < GOOD_CORRELATION)
        apart = where(unsure & (parallax > tuning.ALIGNMENT_REACH))
        sought, corners = self._matching_corners(prediction, parameters)
        rows = np.concatenate([np.arange(len(fits)), apart, sought])
        starts = np.concatenate([on_its_own, with_scene.take(apart, 0), corners])
        # The scene tells less of how a patch deforms, the less the point moves with it.
        sigmas = tuning.MIN_WARP_SIGMA * (1 + parallax + tuning.OUTLIER_PARALLAX * ~motion.inliers)
        sigmas = np.minimum(sigmas, tuning.MAX_WARP_SIGMA)[rows]
        found = self.patches.align(
            self._frames.current,
            rows,
            starts,
            fits.warps.take(rows, 0),
            sigmas,
            parameters.fit_blur,
        )
        alike = found.correlations >= parameters.min_correlation
        if len(routine := found.residuals[alike & (self._life.misses[rows] == 0)]):
            self._noise = median(routine)
        explained = self._noise**2 + (tuning.TOLERATED_SHARE * found.contrasts) ** 2
        residuals = found.residuals**2 / (explained + 1e-9)
        residuals += tuning.VARIANCE_COST * largest_variance(found.covariances)
        residuals[~alike] = np.inf
        costs = residuals
        if count_true(self._life.given):
            only_noise = alike & (found.residuals**2 < 2 * self._frames.current.noise**2)
            self._exact = rows[only_noise | (residuals < tuning.EXACT_RESIDUAL)]
            costs = residuals - tuning.BASELINE_SHARE * fits.baselines[rows]
            # A rigid point that leaves the scene's prediction still fits as well as it used to.
            departures = lengths(found.positions - with_scene.take(rows, 0))
            costs = np.maximum(costs, costs * (1 + fits.exact_shares[rows] ** 2 * departures))
        return Measurements(rows, found.positions, found.covariances, costs, found.warps, residuals)

    def learn(self, accepted: Measurements, refresh: bool) -> None:
        """Take in the fits. With `refresh`, replace a detected point's template that has failed.

        A user-specified point keeps its template, which defines it and may fit again.
        """
        fits, fitted = self.fits, where(np.isfinite(accepted.residuals))
        rows = accepted.rows[fitted]
        fits.warps[rows] = accepted.warps.take(fitted, 0)
        fits.failures[accepted.rows] += 1
        fits.failures[rows] = 0
        stale = (fits.failures >= tuning.MAX_TEMPLATE_FAILURES) & ~self._life.given
        if refresh and len(due := where(stale[accepted.rows])):
            rows, positions = accepted.rows[due], accepted.positions.take(due, 0)
            levels = self.patches.levels[rows]
            self.patches.put(rows, Patches.capture(self._frames.current, positions, levels))
            fits.put(rows, _no_fits(len(rows)))

    def learn_given(self, accepted: Measurements) -> Bools:
        """Learn how well user-specified points usually fit, and return which fitted exactly."""
        rows, baselines, shares = accepted.rows, self.fits.baselines, self.fits.exact_shares
        # The baseline rises slowly, so that an arriving occluder never becomes usual.
        rises = np.minimum((accepted.residuals - baselines[rows]) / 2, tuning.MAX_BASELINE_RISE)
        baselines[rows] += np.nan_to_num(rises)
        exact = np.isin(rows, self._exact)
        rates = np.maximum(1 / (1 + self._life.hits[rows]), tuning.EXACT_RATE)
        shares[rows] += rates * (exact - shares[rows])
        return exact

    def _matching_corners(
        self, prediction: Prediction, parameters: MatchingParameters
    ) -> tuple[Ints, Floats]:
        """Return tracks without flow, and for each a corner in its gate that looks like it."""
        rows = where((prediction.motion.flow_correlations == 0) & self._life.confirmed)
        if not (len(rows) and parameters.search_radius):
            return rows[:0], np.zeros((0, 2))
        centres, radii = prediction.gate_circles(rows)
        radii = np.minimum(radii, parameters.search_radius * parameters.scale)
        warps, corners = self.fits.warps.take(rows, 0), self._corners.positions()
        found = self.patches.match_corners(
            self._frames.current, rows, warps, centres, radii, corners
        )
        return found.rows, found.positions


def _first_patches(births: PointBirths) -> Patches:
    """A user-specified point may have any kind of texture, and noise may drown a corner's."""
    pyramid, levels = births.pyramid, np.zeros(len(births), int)
    if births.given or pyramid.noise > tuning.MAX_FINE_NOISE:
        levels = textured_levels(pyramid, births.positions, coarsest=2 if births.given else 1)
    return Patches.capture(pyramid, births.positions, levels)


def _no_fits(count: int) -> _Fits:
    return _Fits(identities(count), np.zeros(count), np.zeros(count), np.zeros(count, int))
