"""Adaptive templates, and the search for them at three scales at once.

A reference template is exact while its surface stays flat and alike. An adaptive template is not,
but it follows fur, cloth and skin: it is a running mean in colour, and where the fine scale is
plain or changing, the coarse ones carry the point.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import transposed
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid

_SIDE, _FINE_REACH = tuning.ADAPTIVE_SIZE, 3
_PROFILE = np.exp(-((np.arange(_SIDE) - _SIDE // 2) ** 2) / (2 * tuning.ADAPTIVE_SIGMA**2))
_PROFILE /= _PROFILE.sum()
_WEIGHTS = np.outer(_PROFILE, _PROFILE).ravel().astype(np.float32)
_PLANES = slice(0, 1), slice(1, 4), slice(4, 7)
"""The planes of the fine, middle and coarse scale. The last two have chroma after their luma."""
_FINE_SPAN = np.arange(-_FINE_REACH, _FINE_REACH + 1.0)
_FINE_GRID = np.stack(np.meshgrid(_FINE_SPAN, _FINE_SPAN), axis=-1).reshape(-1, 2)


@dataclass
class TemplateMatches(Table):
    """The best place for each template."""

    positions: Floats
    covariances: Floats
    """The second moments of the cost's minimum."""
    residuals: Floats
    """The log of the squared difference over the template's variance, averaged over the scales."""
    leads: Floats
    """How much more the second-best place costs than the best."""


@dataclass
class Templates(Table):
    """Per point, seven planes: three scales of luma, and two of each chroma."""

    pixels: Pixels

    @classmethod
    def blank(cls, count: int) -> "Templates":
        """Return templates that are uniformly grey."""
        return cls(np.full((count, _PLANES[-1].stop, _SIDE, _SIDE), 128, np.uint8))

    @classmethod
    def capture(cls, pyramid: Pyramid, points: Floats) -> "Templates":
        pixels = cls.blank(len(points)).pixels
        for scale, planes in enumerate(_PLANES):
            seen = _windows(pyramid, scale, points, _SIDE)
            pixels[:, planes][:, : seen.shape[1]] = seen + 0.5
        return cls(pixels)

    def blend(self, rows: Ints, latest: "Templates", rate: float) -> None:
        old, new = (pixels.reshape(len(rows), -1) for pixels in (self.pixels[rows], latest.pixels))
        self.pixels[rows] = cv2.addWeighted(old, 1 - rate, new, rate, 0).reshape(
            latest.pixels.shape
        )

    def search(
        self, pyramid: Pyramid, centres: Floats, spreads: Floats, reach: int, peaks: int
    ) -> TemplateMatches:
        """Compare the coarser scales up to `reach` pixels of the coarsest, and refine the best.

        A place becomes less likely from `spreads` pixels away from the expected `centres`.
        The scales' costs are added as logarithms. That is the likelihood under an unknown noise
        for each, so that a scale which is plain, or which spans two motions, has little weight.
        """
        count, each, unit = len(self), np.arange(len(self))[:, None], 2**pyramid.octave
        variances = self._variances()
        floors = tuning.MIN_DIFFERENCE + tuning.MIN_DIFFERENCE_SHARE * variances
        middle = self._costs(pyramid, 1, centres, 2 * reach)
        coarse = _doubled(self._costs(pyramid, 2, centres, reach))
        coarser = np.empty((count, 2, *middle.shape[1:]), np.float32)
        np.add(middle, floors[:, 1, None, None], out=coarser[:, 0])
        np.add(coarse, floors[:, 2, None, None], out=coarser[:, 1])
        priors = _distance_costs(
            spreads, 2 * unit * np.arange(-2 * reach, 2 * reach + 1, dtype=np.float32)
        )
        logs = np.log(coarser)
        offsets, scores = correlation.strongest_peaks(
            -logs[:, 0] - tuning.COARSE_WEIGHT * logs[:, 1] - priors, peaks
        )
        cells = np.rint(offsets).astype(int)
        places = centres[:, None] + 2 * unit * cells

        repeated = Templates(self.pixels[:, _PLANES[0]].repeat(peaks, 0))
        fine = repeated._costs(pyramid, 0, places.reshape(-1, 2), _FINE_REACH)
        fine = fine.reshape(count, peaks, 1, *fine.shape[1:]) + floors[:, :1, None, None, None]
        costs = np.concatenate([fine, _around(coarser, cells + 2 * reach)], axis=2)
        logs = np.log(costs).reshape(count, peaks, 3, -1)
        totals = logs[:, :, 0] + logs[:, :, 1] + tuning.COARSE_WEIGHT * logs[:, :, 2]
        prior = priors[each, cells[..., 1] + 2 * reach, cells[..., 0] + 2 * reach]
        least = np.where(np.isfinite(scores), totals.min(axis=2) + prior, np.inf)
        order, each = np.argsort(least, axis=1), each[:, 0]
        best = order[:, 0]
        shifts, covariances = _minimum(totals[each, best])
        at_best = logs[each, best, :, totals[each, best].argmin(axis=1)]
        return TemplateMatches(
            positions=places[each, best] + unit * shifts,
            covariances=unit**2 * covariances,
            residuals=(at_best - np.log(variances + tuning.PLAIN_VARIANCE)).mean(axis=1),
            leads=np.minimum(
                least[each, order[:, min(1, peaks - 1)]] - least[each, best], tuning.MAX_LEAD
            ),
        )

    def _variances(self) -> Floats:
        """Return each scale's weighted variance, summed over its planes: N x 3."""
        values = self.pixels.reshape(len(self), -1, _SIDE**2).astype(np.float32)
        variances = (values - (values @ _WEIGHTS)[..., None]) ** 2 @ _WEIGHTS
        result: Floats = np.add.reduceat(variances, [planes.start for planes in _PLANES], axis=1)
        return result

    def _costs(self, pyramid: Pyramid, scale: int, centres: Floats, reach: int) -> Floats:
        windows = _windows(pyramid, scale, centres, _SIDE + 2 * reach)
        patches = self.pixels[:, _PLANES[scale]][:, : windows.shape[1]]
        mean_costs = tuning.BRIGHTNESS_COST, tuning.TINT_COST
        return _native.template_costs(windows, patches, _PROFILE, tuning.MAX_FREE_GAIN, *mean_costs)


def _windows(pyramid: Pyramid, scale: int, centres: Floats, side: int) -> Floats:
    """Return N x planes x side x side. A small image lacks the levels, and is sampled sparsely."""
    wanted = scale + pyramid.octave
    level = min(wanted, len(pyramid) - 1)
    planes = [levels[level] for levels in (pyramid, *(pyramid.tints if scale else ()))]
    return _native.sample_planes(planes, centres / 2**level, 2 ** (wanted - level), side)


def _distance_costs(spreads: Floats, span: Floats) -> Floats:
    """Return the heavy-tailed cost of every offset from the centres."""
    squares = (span / spreads.astype(np.float32)[:, None]) ** 2
    result: Floats = tuning.DISTANCE_COST * np.log(1 + squares[:, :, None] + squares[:, None])
    return result


@cache
def _doubling(size: int) -> Floats:
    """Return the matrix of cubic interpolation at every half step between `size` values."""
    matrix = np.zeros((2 * size - 1, size + 2), np.float32)
    for first in range(size):
        matrix[2 * first, first + 1] = 1
    for first in range(size - 1):
        matrix[2 * first + 1, first : first + 4] = np.array([-1, 9, 9, -1]) / 16
    matrix[:, [1, -2]] += matrix[:, [0, -1]]
    return matrix[:, 1:-1].copy()


_NEAR_TO_FINE = np.kron(_doubling(5)[1:-1], _doubling(5)[1:-1]).T.copy()
"""From 5 x 5 cells to the fine grid among them, both flattened."""


def _doubled(costs: Floats) -> Floats:
    matrix = _doubling(costs.shape[-1])
    result: Floats = np.maximum(matrix @ costs @ matrix.T.copy(), 0)
    return result


def _around(costs: Floats, cells: Ints) -> Floats:
    """Return the N x 2 surfaces on the fine grid around each of their N x peaks cells."""
    size = costs.shape[-1]
    spans = np.minimum(np.maximum(cells[..., None] + np.arange(-2, 3), 0), size - 1)
    firsts = size**2 * np.arange(2 * len(costs)).reshape(-1, 1, 2, 1)
    offsets = (size * spans[:, :, 1, :, None] + spans[:, :, 0, None]).reshape(len(costs), -1, 1, 25)
    near = costs.take(firsts + offsets).reshape(-1, 25)
    fine = np.maximum(near @ _NEAR_TO_FINE, near.min(axis=1)[:, None] / 2)
    result: Floats = fine.reshape(len(costs), -1, 2, len(_FINE_SPAN), len(_FINE_SPAN))
    return result


def _minimum(totals: Floats) -> tuple[Floats, Floats]:
    """Return the sub-pixel minimum of each fine surface, and the second moments about it."""
    excess = totals - totals.min(axis=1, keepdims=True)
    # The mean of the scales' costs, unlike the sum of their logarithms, is near a parabola.
    bowls = np.exp(excess / (2 + tuning.COARSE_WEIGHT)).reshape(
        -1, len(_FINE_SPAN), len(_FINE_SPAN)
    )
    shifts = correlation.strongest_peaks(-bowls, 1)[0][:, 0]
    weights = np.exp(-tuning.MINIMUM_SHARPNESS * excess)
    offsets = _FINE_GRID - shifts[:, None]
    weighted = offsets * (weights / weights.sum(axis=1, keepdims=True))[..., None]
    return shifts, transposed(weighted) @ offsets
