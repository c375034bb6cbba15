"""Median flow: the shift and growth on which most points of a box agree, from frame to frame."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, lengths
from feature_tracker.core.table import Table
from feature_tracker.geometry import boxes
from feature_tracker.vision.image.pyramid import Pyramid, inside
from feature_tracker.vision.motion import flow, tuning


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
    usable: Bools | bool,
) -> BoxSteps:
    """Follow the `usable` points of each box's grid, up to about `reach` from the expected step."""
    points = boxes.points_in(found, grid)
    rows, places = np.nonzero(usable & inside(points, before[0]))
    narrow = found[:, 2:].min(axis=1)
    levels = np.log2(narrow / tuning.BOX_LEVEL_SIDE).clip(0, len(before) - 1).astype(int)
    tops = np.maximum(np.ceil(np.log2(reach / tuning.LEVEL_REACH + 1e-9)), levels).astype(int)
    steps, weights = np.zeros(points.shape), np.zeros(points.shape[:2])
    for top in set(tops[rows].tolist()):
        row, place = rows[tops[rows] == top], places[tops[rows] == top]
        origins = points[row, place]
        forth, scores = flow.flow(before, after, origins, expected[row], top, levels[row])
        steps[row, place] = forth
        weights[row, place] = (scores > tuning.BOX_CORRELATION) & inside(origins + forth, after[0])
    tolerances = tuning.BOX_TOLERANCE * narrow + tuning.LEAST_BOX_TOLERANCE
    offsets = points - boxes.centres_of(found)[:, None]
    return _consensus(offsets, steps, weights, expected, tolerances, reach)


def _consensus(
    offsets: Floats,
    steps: Floats,
    weights: Floats,
    expected: Floats,
    tolerances: Floats,
    reach: Floats,
) -> BoxSteps:
    """Start from the step with most others near it, and fit a shift and a growth to those."""
    x, y = (steps[..., axis] / tolerances[:, None] for axis in (0, 1))
    alike = (
        weights[:, None]
        / (1 + (x[:, None] - x[..., None]) ** 2 + (y[:, None] - y[..., None]) ** 2) ** 2
    )
    surprises = lengths(steps - expected[:, None]) / reach[:, None]
    best = (alike.sum(axis=2) * weights / (1 + surprises**2)).argmax(axis=1)
    shares = alike[np.arange(len(best)), best]
    for _ in range(2):
        total = shares.sum(axis=1)[:, None] + 1e-9
        middle, shift = ((shares[:, None] @ values)[:, 0] / total for values in (offsets, steps))
        arms = offsets - middle[:, None]
        spread = (shares * (arms * arms).sum(axis=2)).sum(axis=1) + (
            tuning.GROWTH_RIDGE * tolerances
        ) ** 2
        growths = (shares * (arms * steps).sum(axis=2)).sum(axis=1) / spread
        misses = (
            lengths(steps - shift[:, None] - growths[:, None, None] * arms) / tolerances[:, None]
        )
        shares = weights / (1 + misses**2) ** 2
    return BoxSteps(shift - growths[:, None] * middle, growths, shares.mean(axis=1))
