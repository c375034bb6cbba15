"""The surfaces that a box holds, told apart by depth: its object, an occluder, the background."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.geometry import boxes
from feature_tracker.vision.regions import tuning

_SHARES = boxes.grid_shares(*tuning.SURFACE_GRID, tuning.SURFACE_SPAN)
_WEIGHTS = np.exp(-((_SHARES - 0.5) ** 2).sum(axis=1) / (2 * tuning.SURFACE_SIGMA**2))
_IS_INNER = (np.abs(_SHARES - 0.5) < np.divide(tuning.SURFACE_SPAN, 2.1)).all(axis=1)
SAMPLE_COUNT = len(_SHARES)


@dataclass(frozen=True)
class BoxSurfaces:
    """N boxes by K samples: the surface that each sample lies on. Many samples share one."""

    inverse_depths: Floats
    """The surface's mean; NaN for a sample that has no depth."""
    variances: Floats
    """The variance of the surface's samples about that mean."""
    support: Floats
    """The surface's share of all samples of the box, weighted towards the box's middle."""
    members: Bools
    """N x K x K: the samples that make up the surface."""

    @property
    def is_central(self) -> Bools:
        """Whether the surface reaches inside the grid's outer ring, as background seldom does."""
        return np.asarray(self.members[..., _IS_INNER].any(axis=2))


def sample_grid(found: Floats, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return N x K pixels in the part of each box that is in the image, and a weight for each.

    A pixel that also lies in another box may show either object, and so counts for less.
    """
    low = np.maximum(found[:, :2], 0)
    high = np.minimum(found[:, :2] + found[:, 2:], np.subtract(shape[1::-1], 1))
    pixels = boxes.points_in(np.hstack([low, np.maximum(high - low, 0)]), _SHARES)
    rows, others = boxes.overlapping_pairs(found, found)
    rows, others = rows[rows != others], others[rows != others]
    offsets = pixels[rows] - boxes.centres_of(found[others])[:, None]
    shared = np.zeros(pixels.shape[:2], bool)
    np.logical_or.at(shared, rows, (np.abs(offsets) < found[others, None, 2:] / 2).all(axis=2))
    weights = _WEIGHTS * np.where(shared, tuning.SHARED_SAMPLE_WEIGHT, 1)
    return pixels, weights / weights.sum(axis=1, keepdims=True)


def same_surface(one: Floats, other: Floats, thickness: Floats, noise: float) -> Bools:
    """Return whether two inverse depths can be of one object, whose `thickness` is a share of z."""
    result: Bools = np.abs(one - other) < thickness * one + 2 * noise
    return result


def box_surfaces(
    inverse_depths: Floats, weights: Floats, thickness: Floats, noise: float
) -> BoxSurfaces:
    """Cluster each box's N x K inverse depths by mean shift, starting from every sample."""
    samples, centres = inverse_depths[:, None], inverse_depths
    known = np.nan_to_num(samples)
    for _ in range(3):
        members = same_surface(centres[..., None], samples, thickness[:, None, None], noise)
        shares = members * weights[:, None]
        support = shares.sum(axis=2)
        totals = np.where(support > 0, support, np.nan)
        centres = (shares * known).sum(axis=2) / totals
    variances = (shares * (known - centres[..., None]) ** 2).sum(axis=2) / totals
    return BoxSurfaces(centres, variances, support, members)
