"""Measurement by least squared differences, with a covariance read from the surface around it.

After Arnaud, Mémin and Cernuschi-Frías, "A robust stochastic filter for point tracking in image
sequences", whose equations the numbers in brackets are.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import (
    determinant,
    identities,
    largest_variance,
    mahalanobis2,
)
from feature_tracker.vision.features import tuning
from feature_tracker.vision.features.patches import Patches
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid

USUAL_SIGNIFICANCE = 0.05

_SPAN = np.arange(-tuning.SUPPORT_RADIUS, tuning.SUPPORT_RADIUS + 1)
_OFFSETS = np.stack(np.meshgrid(_SPAN, _SPAN), axis=-1).reshape(-1, 2)
_PRODUCTS = (_OFFSETS[:, :, None] * _OFFSETS[:, None]).reshape(-1, 4)


@dataclass
class Peaks(Table):
    """Up to M places per template, best first."""

    positions: Floats  # N x M x 2
    covariances: Floats  # N x M x 2 x 2; infinite variances where a place says nothing
    scores: Floats  # N x M; higher is better, and zero where there is no place


@dataclass
class SsdTemplates(Table):
    """One template per row: the first view of a point, as last registered."""

    first_views: Patches
    templates: Floats
    warps: Floats

    @classmethod
    def capture(cls, pyramid: Pyramid, points: Floats) -> "SsdTemplates":
        first_views = Patches.capture(pyramid, points, np.zeros(len(points), int))
        templates = correlation.sample(pyramid, 0, points, tuning.TEMPLATE_SIZE)
        return cls(first_views, templates, identities(len(points)))

    def search(
        self,
        pyramid: Pyramid,
        centres: Floats,
        spreads: Floats,
        gate: float,
        reach: float,
        count: int,
        significance: float = USUAL_SIGNIFICANCE,
    ) -> Peaks:
        """Return the `count` lowest minima (3) in each gate, within `reach` pixels at most."""
        shape = len(centres), count
        peaks = Peaks(np.zeros((*shape, 2)), np.zeros((*shape, 2, 2)), np.zeros(shape))
        radii = np.minimum(np.sqrt(gate * largest_variance(spreads)), min(max(reach, 2), 64))
        sizes = 4 * np.ceil(radii / 4).astype(int)  # few distinct sizes, so that they batch
        for radius in np.unique(sizes).tolist():
            rows = where(sizes == radius)
            ellipses = spreads[rows] * gate
            found = self._search(
                pyramid, rows, centres[rows], ellipses, radius, count, significance
            )
            peaks.put(rows, found)
        return peaks

    def register(self, pyramid: Pyramid, rows: Ints, positions: Floats) -> None:
        """Warp and relight the first views to this frame. Unlike new views, they cannot drift."""
        sigmas = np.full(len(rows), tuning.REGISTERED_WARP_SIGMA)
        found = self.first_views.align(pyramid, rows, positions, self.warps[rows], sigmas, False)
        good = (found.correlations > tuning.REGISTERED_CORRELATION) & (
            np.abs(np.log(np.abs(determinant(found.warps)) + 1e-9)) < 1.5
        )
        rows = rows[good]
        self.warps[rows] = found.warps[good]
        views = self.first_views.render(rows, self.warps[rows], tuning.TEMPLATE_SIZE)
        seen = correlation.sample(pyramid, 0, found.positions[good], tuning.TEMPLATE_SIZE)
        mean, own_mean = (patches.mean(axis=(1, 2), keepdims=True) for patches in (seen, views))
        self.templates[rows] = mean + found.gains[good, None, None] * (views - own_mean)

    def _search(
        self,
        pyramid: Pyramid,
        rows: Ints,
        centres: Floats,
        ellipses: Floats,
        radius: int,
        count: int,
        significance: float,
    ) -> Peaks:
        outer, middles = radius + tuning.SUPPORT_RADIUS, np.round(centres)
        windows = correlation.sample(pyramid, 0, middles, tuning.TEMPLATE_SIZE + 2 * outer)
        surfaces = _native.squared_differences(windows, self.templates[rows])
        offsets, heights = correlation.strongest_peaks(
            self._gated(surfaces, centres - middles, ellipses, radius), count
        )
        found, offsets = np.isfinite(heights), np.round(offsets).astype(int).clip(-radius, radius)
        x, y = np.moveaxis(offsets[:, :, None] + _OFFSETS + outer, -1, 0)
        residuals = surfaces[np.arange(len(rows))[:, None, None], y, x].astype(float)
        noise = 2 * max(pyramid.noise, 0.5) ** 2
        covariances = response_covariances(residuals, noise, significance)
        covariances[~found] = _UNKNOWN
        scores = found / (noise * tuning.TEMPLATE_SIZE**2 + np.where(found, -heights, 0))
        return Peaks(middles[:, None] + offsets, covariances, scores)

    @staticmethod
    def _gated(surfaces: Floats, centres: Floats, ellipses: Floats, radius: int) -> Floats:
        """Return the negated surfaces without margins, and minus infinity outside the gates."""
        span = np.arange(-radius, radius + 1.0)
        grid = np.stack(np.meshgrid(span, span), axis=-1)
        distances2 = mahalanobis2(grid - centres[:, None, None], ellipses[:, None, None])
        inner = surfaces[
            :,
            tuning.SUPPORT_RADIUS : -tuning.SUPPORT_RADIUS,
            tuning.SUPPORT_RADIUS : -tuning.SUPPORT_RADIUS,
        ]
        return np.where(distances2 <= 1, -inner, -np.inf)


_UNKNOWN = np.diag([np.inf, np.inf])


def response_distribution(residuals: Floats) -> Floats:
    """Return exp(-c r) (4) over the last axis, with c such that it sums to 1."""
    scaled = residuals / residuals.min(axis=-1, keepdims=True)
    c = np.zeros((*residuals.shape[:-1], 1))
    # The log of the sum is convex and falling in c, so Newton's method climbs safely from zero.
    for _ in range(15):
        response = np.exp(-c * scaled)
        total = response.sum(axis=-1, keepdims=True)
        c += np.log(total) * total / (scaled * response).sum(axis=-1, keepdims=True)
    response = np.exp(-c * scaled)
    result: Floats = response / response.sum(axis=-1, keepdims=True)
    return result


def response_covariances(residuals: Floats, noise: float, significance: float) -> Floats:
    """Return the response's second moments about the peak (5), or infinity if it looks uniform.

    `residuals` are the surface around each peak, and `noise` is what two noisy pixels differ by.
    """
    # Sums that noise alone explains, by the chi-square law, are all equally good.
    area = tuning.TEMPLATE_SIZE**2
    floor = noise * (area + 2.33 * np.sqrt(2 * area))
    response = response_distribution(np.maximum(residuals, floor))
    covariances = (response @ _PRODUCTS).reshape(*response.shape[:-1], 2, 2)
    covariances += tuning.ROUNDING_VARIANCE * np.eye(2)
    normal = np.exp(-mahalanobis2(_OFFSETS, covariances[..., None, :, :]) / 2)
    normal /= normal.sum(axis=-1, keepdims=True)
    from_uniform, freedoms = pearson(response, np.full(len(_OFFSETS), 1 / len(_OFFSETS)))
    from_normal, fewer = pearson(response, normal)
    better = from_uniform / freedoms < from_normal / fewer
    # Noise flattens the response of a true match as well, so only other peaks must stand out.
    stands = (from_uniform < chdtri(freedoms, significance)) & (
        residuals.min(axis=-1) > 1.5 * floor
    )
    covariances[better | stands] = _UNKNOWN
    result: Floats = covariances
    return result


def pearson(shares: Floats, law: Floats) -> tuple[Floats, Floats]:
    """Return the chi-square statistic of the goodness of fit, and its degrees of freedom.

    The paper names no sample size; each cell is taken as one observation. Cells in which the law
    expects less than half of one are pooled.
    """
    cells = shares.shape[-1]
    seen, expected = cells * shares, cells * np.broadcast_to(law, shares.shape)
    rare = expected < 0.5
    own = np.where(rare, 0, (seen - expected) ** 2 / np.maximum(expected, 0.5)).sum(axis=-1)
    pooled = ((seen - expected) * rare).sum(axis=-1) ** 2
    statistic = own + pooled / np.maximum((expected * rare).sum(axis=-1), 0.5)
    return statistic, np.maximum(cells - rare.sum(axis=-1) + rare.any(axis=-1) - 1, 1)
