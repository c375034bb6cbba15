"""The default measurements: each track's first patch, aligned wherever a model expects it."""

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths
from feature_tracker.geometry.neighbours import close_pairs
from feature_tracker.trackers.points.imm_jv.candidates import Candidates, Measurer, Prediction
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.patch_matcher import SAME_PLACE, Expected, PatchMatcher
from feature_tracker.trackers.points.stored_views import StoredPatches
from feature_tracker.vision.features.appearance import Matches
from feature_tracker.vision.image.pyramid import Pyramid


class PatchMeasurer(StoredPatches, Measurer):
    def __init__(self) -> None:
        self._matcher = PatchMatcher(peaks=2)

    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> Candidates:
        slow, fast = prediction.models.means[:, 0, :2], prediction.models.means[:, -1, :2]
        roster, gate = prediction.roster, parameters.gate
        expected = Expected(
            roster, prediction.motion, slow, fast, lambda: prediction.gate_bounds(gate, 0.0)[1]
        )
        self._latest = found = self._matcher.find(pyramid, expected, parameters)
        columns = _places(found, slow, roster.given)
        return Candidates(found.rows, columns, found.positions, found.covariances, found.mismatches)

    def accept(
        self, pyramid: Pyramid, pairs: Ints, prediction: Prediction, parameters: ImmJvParameters
    ) -> None:
        self._matcher.accept(pyramid, self._latest.take(pairs), prediction.motion, parameters)


def _places(found: Matches, predicted: Floats, given: Bools) -> Ints:
    """Number the matches so that those at one place share a number."""
    places = np.arange(len(found))
    first, second = close_pairs(found.positions, SAME_PLACE)
    one, other = found.rows[first], found.rows[second]
    if (one != other).any():
        # A user may give one point twice, and then both tracks are right.
        twins = given[one] & given[other] & (lengths(predicted[one] - predicted[other]) < 2)
        rivals = ~twins | (one == other)
        np.minimum.at(places, np.maximum(first, second)[rivals], np.minimum(first, second)[rivals])
    return places
