"""What a depth image says at points."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, lengths, median
from feature_tracker.core.table import Table
from feature_tracker.vision.regions import tuning
from feature_tracker.vision.regions.depth_images import DepthImage

_SPAN = np.arange(-tuning.DEPTH_RADIUS, tuning.DEPTH_RADIUS + 1)
_GRID = np.stack(np.meshgrid(_SPAN, _SPAN), axis=-1).reshape(-1, 2).astype(float)
_CLOSENESS = np.exp(-(lengths(_GRID) ** 2) / (2 * tuning.DEPTH_SIGMA**2))
_SKY = 65_000
"""From here on, a value means "too far" in metres and in millimetres alike."""


def unit_fault(depth: Floats) -> str:
    """Say why these cannot be metres, or return an empty string."""
    step = max(1, int(np.sqrt(depth.size / 500)))
    values = depth[::step, ::step]
    values = values[(values > 0) & (values < _SKY)]
    least, most = tuning.PLAUSIBLE_DEPTHS
    if not len(values) or least < (usual := median(values)) < most:
        return ""
    likely = (
        "millimetres were taken for metres" if usual > 1 else "metres were taken for millimetres"
    )
    return (
        f"depth is in the wrong unit, and is not used: its median is {usual:.1g} m, as if {likely}"
    )


@dataclass
class Surfaces(Table):
    """A plane in inverse depth around each point."""

    depths: Floats
    """At the point; NaN where too few pixels are known."""
    slopes: Floats
    """N x 2, in metres per pixel."""
    scatter: Floats
    """The variance of the pixels about the plane."""
    whole: Bools
    """Whether the plane explains them all."""


@dataclass
class DepthWindows(Table):
    """A small grid of depth samples around each point."""

    nearness: Floats
    """The inverse depths; 0 where there is none."""
    offsets: Floats
    """Each point's offset from its grid's middle, in steps of the grid."""
    steps: Floats
    """The image pixels in one step of each grid."""

    @classmethod
    def of(cls, depth: DepthImage, positions: Floats, strides: Floats) -> "DepthWindows":
        grids = depth.around(positions, strides, _GRID)
        return cls(grids.inverse_depths, grids.offsets, grids.steps)

    def surfaces(self, noise: float) -> Surfaces:
        """Fit a plane to each grid's known samples. `noise` is that of an inverse depth."""
        planes = _native.fit_planes(self.nearness, _GRID, _CLOSENESS)
        nearness = planes.middles + (planes.slopes * self.offsets).sum(axis=1)
        enough = (planes.counts >= tuning.FEWEST_DEPTHS) & (nearness > 0)
        depths = 1 / np.where(enough, nearness, np.nan)
        squares = depths * depths
        return Surfaces(
            depths,
            -planes.slopes * squares[:, None] / self.steps,
            planes.scatter * squares * squares,
            enough & (planes.worst < tuning.DEPTH_STEP * nearness + 3 * noise),
        )
