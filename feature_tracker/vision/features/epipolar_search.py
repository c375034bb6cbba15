"""Where a point of one camera lies along its epipolar curve in the other. Neither is rectified."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, Ints, lengths
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import general_inverse, products
from feature_tracker.geometry.stereo import StereoPair
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid


def _bell(side: int, sigma: float) -> Floats:
    weights = np.exp(-((np.arange(side) - side // 2) ** 2) / (2 * sigma**2))
    result: Floats = (weights / weights.sum()).astype(np.float32)
    return result


_WHOLE, _SIDE = _bell(*tuning.CURVE_PATCH), _bell(*tuning.SIDE_PATCH)
_SIDES = tuning.SIDE_OFFSET * np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
_SIDE_ENDS = tuning.SIDE_REACH * np.array([[-1.0], [1]])


@dataclass
class CurveMatches(Table):
    """The best place on each curve."""

    nearness: Floats
    """The inverse of the range of the point there."""
    positions: Floats
    warps: Floats
    """The map from offsets in the first image to the second, were the point far away."""
    axes: Floats
    """In the second image, unit columns along the curve and roughly across it."""
    scores: Floats
    clear: Bools
    """Whether the place is alike enough, and no other place is about as good."""


@dataclass(frozen=True)
class EpipolarSearch:
    """The search from the first camera of a pair into the second, up to `reach` pixels."""

    pair: StereoPair
    first: Pyramid
    second: Pyramid
    reach: float

    def reversed(self) -> "EpipolarSearch":
        return EpipolarSearch(self.pair.reversed(), self.second, self.first, self.reach)

    def best(self, positions: Floats) -> CurveMatches:
        """Return the place on each point's epipolar curve that correlates best with the point."""
        pair, level = self.pair, self._level
        # The search starts a little beyond infinity, which no calibration puts exactly.
        unit = 1 / (pair.second.focal_length * pair.baseline)
        ends = -tuning.BEYOND_INFINITY * 2**level * unit, self.reach * unit
        images = self.first[level], self.second[level], 2.0**level
        mount = pair.first.turned_to(pair.second, pair.rotation), pair.translation
        found = _native.search_epipolar(
            *images, *mount, positions, *ends, tuning.CURVE_NODES, tuning.LEVEL_CURVE, _WHOLE
        )
        limits = tuning.CURVE_RATIO * (1 - found.runners_up) - tuning.CURVE_LEAD
        clear = 1 - found.scores < np.minimum(limits, 1 - tuning.CURVE_CORRELATION)
        return CurveMatches(
            found.nearness, found.positions, found.warps, found.axes, found.scores, clear
        )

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
        patches = correlation.sample(
            self.first, self._level, origins, len(_SIDE), back.repeat(len(_SIDES), axis=0)
        )
        peaks = _native.search_curves(
            self.second[self._level], lines / unit, axes[..., 1], patches, _SIDE
        )
        agree = np.abs(2 * peaks.places - 1) * tuning.SIDE_REACH < tuning.SIDE_AGREEMENT
        result: Ints = agree.reshape(-1, len(_SIDES)).sum(axis=1)
        return result

    @property
    def _level(self) -> int:
        return min(self.first.octave, len(self.first) - 1, len(self.second) - 1)
