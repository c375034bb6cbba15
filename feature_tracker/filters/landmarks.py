"""Landmarks, and what one frame shows of them, laid out as the kernels read both."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Normalized

X, Y, INVERSE_DEPTH, ROW, X_SIGMA, XY_FACTOR, Y_SIGMA, DEPTH_SIGMA, PER_DISPARITY = range(9)
"""The columns of an observation; `Observation` in native/bundle.hpp explains them."""
COLUMNS = 9
_UNKNOWN_DEPTH_SIGMA = 1.0
"""In 1/m, for a new landmark without a depth: it is anywhere from half a metre to infinity."""


@dataclass
class Observations(Table):
    """The tracks that one frame shows, with a row of `values` for each."""

    ids: Ints
    values: Floats

    @classmethod
    def none(cls) -> "Observations":
        return cls(np.zeros(0, int), np.zeros((0, COLUMNS)))

    @classmethod
    def of_rays(cls, ids: Ints, rays: Normalized, rows: Floats) -> "Observations":
        """Return the valid rays, without depths. `rows` run from -0.5 at the image's top to 0.5."""
        valid = where(rays.valid)
        values, covariances = np.zeros((len(valid), COLUMNS)), rays.covariances.take(valid, 0)
        values[:, :2], values[:, ROW] = rays.positions.take(valid, 0), rows[valid]
        values[:, X_SIGMA] = np.sqrt(covariances[:, 0, 0])
        values[:, XY_FACTOR] = covariances[:, 1, 0] / values[:, X_SIGMA]
        values[:, Y_SIGMA] = np.sqrt(covariances[:, 1, 1] - values[:, XY_FACTOR] ** 2)
        values[:, DEPTH_SIGMA] = np.inf
        return cls(ids[valid], values)

    def set_depths(self, depths: Floats, variances: Floats, per_disparity: float) -> None:
        """Add depths along the optical axis, which are NaN where they are not known."""
        known = where(np.isfinite(depths + variances))
        self.values[known, INVERSE_DEPTH] = 1 / depths[known]
        self.values[known, DEPTH_SIGMA] = np.sqrt(variances[known]) / depths[known] ** 2
        self.values[known, PER_DISPARITY] = per_disparity

    @property
    def has_depth(self) -> Bools:
        result: Bools = np.isfinite(self.values[:, DEPTH_SIGMA])
        return result


@dataclass
class Landmarks(Table):
    """Static points of the world, each with the id of the track that shows it."""

    ids: Ints
    points: Floats
    """N x 4, homogeneous, so that a landmark may lie at infinity."""
    covariances: Floats
    """N x 4 x 4, if the poses that saw the landmark were exact."""
    has_depth: Bools
    """Whether a sensor has measured the landmark's depth, so that it tells the scale."""

    @classmethod
    def seen_from(
        cls, pose: Floats, seen: Observations, noise: Floats, disparity_offset: float
    ) -> "Landmarks":
        """Place new landmarks by one frame. `noise` scales the errors of its rays and depths."""
        values, has_depth = seen.values, seen.has_depth
        local, factors = np.ones((len(seen), 4)), np.zeros((len(seen), 4, 3))
        local[:, :2] = values[:, :2]
        local[:, 3] = values[:, INVERSE_DEPTH] - disparity_offset * values[:, PER_DISPARITY]
        factors[:, (0, 1, 1), (0, 0, 1)] = noise[0] * values[:, X_SIGMA:DEPTH_SIGMA]
        depth_sigmas = noise[1] * values[:, DEPTH_SIGMA]
        factors[:, 3, 2] = np.where(has_depth, depth_sigmas, _UNKNOWN_DEPTH_SIGMA)
        factors = pose @ factors
        return cls(seen.ids, local @ pose.T, factors @ factors.swapaxes(1, 2), has_depth)
