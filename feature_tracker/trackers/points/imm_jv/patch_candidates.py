"""The default measurements: each track's first patch, aligned wherever a model expects it."""

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths
from feature_tracker.geometry.neighbours import close_pairs
from feature_tracker.trackers.points.imm_jv import tuning
from feature_tracker.trackers.points.imm_jv.candidates import (
    Accept,
    CandidateMatcher,
    Candidates,
    Prediction,
)
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.patch_matcher import PatchMatcher, PatchPrediction
from feature_tracker.trackers.points.tuning import SAME_PLACE
from feature_tracker.vision.features.appearance import Matches
from feature_tracker.vision.image.pyramid import Pyramid


class PatchCandidates(PatchMatcher, CandidateMatcher):
    """Offers the assignment every place at which a track's patch fits."""

    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> tuple[Candidates, Accept]:
        slow, fast = prediction.models.means[:, 0, :2], prediction.models.means[:, -1, :2]
        motion, gate = prediction.motion, parameters.gate
        expected = PatchPrediction(
            motion,
            prediction.chained,
            prediction.origins,
            slow,
            fast,
            lambda: prediction.gate_bounds(gate, 0.0)[1],
        )
        found = self.find(expected, parameters)
        columns = _places(found, slow, self._life.given)
        return (
            Candidates(found.rows, columns, found.positions, found.covariances, found.mismatches),
            lambda pairs: self.accept(found.take(pairs), expected, parameters),
        )


def _places(found: Matches, predicted: Floats, given: Bools) -> Ints:
    """Number the matches so that those at one place share a number."""
    places = np.arange(len(found))
    first, second = close_pairs(found.positions, SAME_PLACE)
    one, other = found.rows[first], found.rows[second]
    if (one != other).any():
        # A user may give one point twice, and then both tracks are right.
        twins = (
            given[one]
            & given[other]
            & (lengths(predicted[one] - predicted[other]) < tuning.TWIN_DISTANCE)
        )
        competing = ~twins | (one == other)
        np.minimum.at(
            places, np.maximum(first, second)[competing], np.minimum(first, second)[competing]
        )
    return places
