"""Where a point of one camera lies along its epipolar curve in the other. Neither is rectified."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import general_inverse, products
from feature_tracker.geometry.stereo import StereoPair
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid


def _bell(side: int, sigma: float) -> Floats:
    weights = np.exp(-((np.arange(side) - side // 2) ** 2) / (2 * sigma**2))
    result: Floats = weights / weights.sum()
    return result


_WHOLE, _SIDE = _bell(*tuning.CURVE_PATCH), _bell(*tuning.SIDE_PATCH)
_SIDES = tuning.SIDE_OFFSET * np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
_SIDE_ENDS = tuning.SIDE_REACH * np.array([[-1.0], [1]])
_NODES = np.linspace(0, 1, tuning.CURVE_NODES)


@dataclass
class CurveMatches(Table):
    """The best place on each curve."""

    nearness: Floats
    """The inverse of its range."""
    positions: Floats
    warps: Floats
    """From offsets in the first image to the second, were the point far away."""
    axes: Floats
    """In the second image, unit columns along the curve and roughly across it."""
    scores: Floats
    clear: Bools
    """Whether it is alike enough, and no other place is about as good."""


@dataclass(frozen=True)
class EpipolarSearch:
    """From the first camera of a pair into the second, up to a disparity of `reach` pixels."""

    pair: StereoPair
    first: Pyramid
    second: Pyramid
    reach: float

    def reversed(self) -> "EpipolarSearch":
        return EpipolarSearch(self.pair.reversed(), self.second, self.first, self.reach)

    def best(self, positions: Floats) -> CurveMatches:
        pair = self.pair
        far = pair.first.transfer(pair.second, pair.rotation, positions)
        directions, warps = far.directions, far.warps
        # The search starts a little beyond infinity, which no calibration puts exactly.
        ends = np.array([-tuning.BEYOND_INFINITY * 2**self._level, self.reach])
        farthest, nearest = ends / (pair.second.focal_length * pair.baseline)
        curves = pair.curves(directions, farthest + (nearest - farthest) * _NODES)
        along = curves[:, 1] - curves[:, 0]
        along /= lengths(along)[:, None] + 1e-12
        axes = _axes(along)
        peaks = self._correlate(
            positions, products(general_inverse(warps), axes), curves, axes[..., 1], _WHOLE
        )
        nearness = farthest + (nearest - farthest) * peaks.places / (len(_NODES) - 1)
        clear = 1 - peaks.scores < tuning.CURVE_RATIO * (1 - peaks.runners_up) - tuning.CURVE_LEAD
        clear &= peaks.scores > tuning.CURVE_CORRELATION
        places = pair.curves(directions, nearness[:, None])[:, 0]
        return CurveMatches(nearness, places, warps, axes, peaks.scores, clear)

    def leads_back(self, positions: Floats, matches: CurveMatches) -> Bools:
        """Return whether each match's own best place is the point; if not, the point is hidden."""
        back = self.reversed().best(matches.positions).positions
        result: Bools = lengths(back - positions) < tuning.CURVE_AGREEMENT * 2**self._level
        return result

    def agreeing_sides(self, positions: Floats, matches: CurveMatches) -> Ints:
        """Count the four small patches around each point that are best at its own disparity.

        At a depth edge, the match follows the stronger texture, which may not be the point's.
        """
        unit, back = 2**self._level, products(general_inverse(matches.warps), matches.axes)
        origins, centres = (
            (at[:, None] + unit * _SIDES @ axes.swapaxes(1, 2)).reshape(-1, 2)
            for at, axes in ((positions, back), (matches.positions, matches.axes))
        )
        axes = matches.axes.repeat(len(_SIDES), axis=0)
        lines = centres[:, None] + unit * _SIDE_ENDS * axes[:, None, :, 0]
        peaks = self._correlate(
            origins, back.repeat(len(_SIDES), axis=0), lines, axes[..., 1], _SIDE
        )
        agree = np.abs(2 * peaks.places - 1) * tuning.SIDE_REACH < tuning.SIDE_AGREEMENT
        result: Ints = agree.reshape(-1, len(_SIDES)).sum(axis=1)
        return result

    @property
    def _level(self) -> int:
        return min(self.first.octave, len(self.first) - 1, len(self.second) - 1)

    def _correlate(
        self, positions: Floats, axes: Floats, curves: Floats, across: Floats, weights: Floats
    ) -> "_native.CurvePeaks":
        level = self._level
        patches = correlation.sample(self.first, level, positions, len(weights), axes)
        return _native.search_curves(
            self.second[level], curves / 2**level, across, patches, weights
        )


def _axes(along: Floats) -> Floats:
    """Beside a level curve, straight down is as good as across, and sooner sampled."""
    axes = np.empty((len(along), 2, 2))
    axes[..., 0], axes[..., 1] = along, (0, 1)
    if len(steep := where(np.abs(along[:, 1]) > tuning.LEVEL_CURVE)):
        axes[steep, :, 1] = along[steep, ::-1] * (-1, 1)
    return axes
