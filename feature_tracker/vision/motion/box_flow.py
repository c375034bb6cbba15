"""Median flow: the shift and growth on which most points of a box agree, from frame to frame."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.core.table import Table
from feature_tracker.geometry import boxes
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.motion import tuning


@dataclass
class BoxSteps(Table):
    """The motion that most of each box's points agree on."""

    steps: Floats
    growths: Floats
    """The log of the change of size."""
    support: Floats
    """The share of the grid that agrees, from 0 to 1."""


def exposed(found: Floats, solid: Bools, grid: Floats) -> Bools:
    """Return which points of each box's grid no `solid` box hides. The lower box is the nearer."""
    behind, front = boxes.overlapping_pairs(found, found)
    bottoms = found[:, 1] + found[:, 3]
    pairs = solid[front] & (bottoms[front] > bottoms[behind])
    behind, front = behind[pairs], front[pairs]
    offsets = boxes.points_in(found[behind], grid) - boxes.centres_of(found[front])[:, None]
    covered = (np.abs(offsets) < found[front, None, 2:] / 2 * tuning.SOLID_MIDDLE).all(axis=2)
    hidden = np.zeros((len(found), len(grid)), bool)
    np.logical_or.at(hidden, behind, covered)
    return ~hidden


def box_flow(
    before: Pyramid,
    after: Pyramid,
    found: Floats,
    grid: Floats,
    expected: Floats,
    reach: Floats,
    usable: Bools,
) -> BoxSteps:
    """Follow the `usable` points of each box's grid, up to about `reach` from the expected step."""
    fitted = _native.median_flow(
        before,
        after,
        found,
        grid,
        usable,
        expected,
        reach,
        tuning.BOX_LEVEL_SIDE,
        tuning.LEVEL_REACH,
        tuning.MIN_BOX_CORRELATION,
        tuning.BOX_TOLERANCE,
        tuning.MIN_BOX_TOLERANCE,
        tuning.GROWTH_RIDGE,
    )
    return BoxSteps(fitted.steps, fitted.growths, fitted.support)
