"""The piecewise Gaussian of Cham and Rehg: the greatest, not the sum, of several Gaussian bumps.

    p(x) = k max_i p_i exp(-(x - m_i)' inv(S_i) (x - m_i) / 2)

Each mode keeps its own height, where in a sum a cluster of weak modes would outweigh a strong one.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.table import Table


@dataclass
class PiecewiseGaussian(Table):
    """The density (2), with one row per mode."""

    means: Floats  # modes x n
    covariances: Floats  # modes x n x n
    log_heights: Floats

    def leading(self, count: int) -> "PiecewiseGaussian":
        """Return the bumps over the first `count` variables alone."""
        covariances = self.covariances[:, :count, :count]
        return PiecewiseGaussian(self.means[:, :count], covariances, self.log_heights)

    def log_bumps(self, points: Floats) -> Floats:
        """Return the log of every bump at every point: modes x points."""
        offsets = (points - self.means[:, None]).swapaxes(1, 2)
        distances2 = (offsets * np.linalg.solve(self.covariances, offsets)).sum(axis=1)
        result: Floats = self.log_heights[:, None] - distances2 / 2
        return result

    def sample(self, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Draw from a bump, and keep the draw only where that bump is the greatest.

        Returns the samples and their modes. A bump is chosen by its volume; the paper says by its
        height, which is the same only while all have equal covariances.
        """
        roots = np.linalg.cholesky(self.covariances)
        log_volumes = self.log_heights + np.log(roots.diagonal(0, 1, 2)).sum(axis=1)
        chances = np.exp(log_volumes - log_volumes.max())
        samples, modes = np.zeros((0, self.means.shape[1])), np.zeros(0, int)
        while len(samples) < count:
            drawn = rng.choice(len(chances), count, p=chances / chances.sum())
            noises = rng.standard_normal((count, self.means.shape[1], 1))
            points = self.means[drawn] + (roots[drawn] @ noises)[..., 0]
            kept = self.log_bumps(points).argmax(axis=0) == drawn
            samples, modes = (
                np.concatenate([samples, points[kept]]),
                np.concatenate([modes, drawn[kept]]),
            )
        return samples[:count], modes[:count]
