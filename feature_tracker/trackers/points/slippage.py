"""How far a given point may have moved over its surface, though every match of it was sound.

Users choose points on things that bend and turn. What fits best there is a little beside the
point in each frame, and these errors add up. A found point is a corner that must stay rigid, and
is dropped instead.
"""

from functools import cached_property

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.table import Column
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.vision.features.appearance import LINKED, Matches
from feature_tracker.vision.image.pyramid import Pyramid


class Slippage:
    """A random walk, whose steps are as large as the matches are vague."""

    def __init__(self, table: PointTable) -> None:
        self._table, self._life = table, table.life

    @cached_property
    def _slips(self) -> Column:
        return self._table.attach(_no_slips)

    @property
    def covariances(self) -> Floats:
        return self._slips.values

    def learn(self, accepted: Matches, pyramid: Pyramid) -> None:
        given = self._life.given[accepted.rows]
        if not given.any():
            return
        rows, variances = accepted.rows[given], accepted.variances[given]
        linked = accepted.origins[given] == LINKED
        # The noise of two frames is fresh each time, and moves nothing for good.
        unexplained = 1 - 2 * pyramid.noise**2 / (accepted.residuals[given] ** 2 + 1e-9)
        vagueness = np.maximum(unexplained, 0) * variances / (variances + tuning.PINNING_SIGMA**2)
        shares = np.where(linked, tuning.LINK_SLIP, tuning.PATCH_SLIP * vagueness)
        # A patch that fits sharply shows that the point is still where it was.
        kept = 1 - tuning.SLIP_FORGIVENESS * (1 - vagueness) * ~linked
        steps = accepted.covariances[given]
        slips = self._slips.values
        slips[rows] = kept[:, None, None] * slips[rows] + shares[:, None, None] * steps


def _no_slips(count: int) -> Column:
    return Column(np.zeros((count, 2, 2)))
