"""Where the pixels of one box went, from one view of it to the next."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, count_true, median
from feature_tracker.geometry import boxes
from feature_tracker.vision.image.pyramid import build_pyramid
from feature_tracker.vision.image.views import View
from feature_tracker.vision.motion import flow, tuning

_SHARES = boxes.grid_shares(*tuning.VIEW_GRID, tuning.VIEW_MIDDLE) - 0.5
_PAIRS = np.triu_indices(len(_SHARES), 1)
_LEVELS = 3


@dataclass(frozen=True)
class Carried:
    """A box after the shift, turn and growth that most of its points agree on."""

    centre: Floats
    growth: float
    """The log of the change of size."""
    support: float
    """The share of the points that agree."""


def carried(
    before: View, centre: Floats, size: Floats, after: View, guess: Floats
) -> Carried | None:
    """Return the box in the view `after`, if most of it is found near the `guess` at its centre."""
    offsets = _SHARES * size
    origins = before.to_view(centre + offsets)
    earlier, later = (build_pyramid(view.grey, _LEVELS) for view in (before, after))
    guesses = after.to_view(guess + offsets) - origins
    steps, scores = flow.flow(
        earlier, later, origins, guesses, _LEVELS - 1, np.zeros(len(origins), int)
    )
    good = scores > tuning.VIEW_CORRELATION
    if good.mean() <= tuning.VIEW_SUPPORT:
        return None
    # As complex numbers, the ratio of a pair's separations is its turn and growth.
    starts, ends = offsets @ (1, 1j), after.to_image(origins + steps) @ (1, 1j)
    one, other = (side[good[_PAIRS[0]] & good[_PAIRS[1]]] for side in _PAIRS)
    ratios = (ends[one] - ends[other]) / (starts[one] - starts[other])
    turn = complex(median(ratios.real), median(ratios.imag))
    centres = (ends - turn * starts)[good]
    middle = complex(median(centres.real), median(centres.imag))
    tolerance = tuning.VIEW_TOLERANCE * math.sqrt(size.prod())
    support = count_true(np.abs(centres - middle) < tolerance) / len(offsets)
    if support <= tuning.VIEW_SUPPORT or abs(turn) < 0.5:
        return None
    return Carried(np.array([middle.real, middle.imag]), math.log(abs(turn)), support)
