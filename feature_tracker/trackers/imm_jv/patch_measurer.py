"""The default measurements: each track's first patch, aligned wherever a model expects it."""

import numpy as np

from feature_tracker.arrays import Bools, Floats, Ints, lengths, median, where
from feature_tracker.trackers.imm_jv.candidates import Candidates, Measurer, Prediction
from feature_tracker.trackers.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.roster import CONFIRMING_HITS
from feature_tracker.vision.appearance import CONTINUING, LEAPING, RETURNING, Appearances, Matches
from feature_tracker.vision.flow import GOOD_CORRELATION
from feature_tracker.vision.neighbours import close_pairs
from feature_tracker.vision.pyramid import Pyramid, inside

SAME_PLACE = 1.0
"""Pixels within which two starts reach the same match, and two matches are one point."""
TEARING_PX, LEAPING_PX = 2.0, 5.0
ALIGNMENT_REACH = 3.0
"""A gate with a smaller radius needs no search: alignment alone covers it."""
SEARCH_AREA = 40_000
"""Square pixels searched per frame, which bounds the cost while many tracks are hidden."""
SEARCH_PEAKS, SEARCH_CORRELATION = 2, 0.75


class PatchMeasurer(Measurer):
    def __init__(self) -> None:
        self._appearances = Appearances()
        self._searches = 0

    @property
    def levels(self) -> Ints:
        return self._appearances.levels

    @property
    def drift(self) -> Floats:
        return self._appearances.drift

    @property
    def biases(self) -> Floats:
        return self._appearances.biases

    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None:
        self._appearances.append(pyramid, points, given)

    def keep(self, rows: Ints) -> None:
        self._appearances.keep(rows)

    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> Candidates:
        roster, motion, appearances = prediction.roster, prediction.motion, self._appearances
        slow, fast = prediction.models.means[:, 0, :2], prediction.models.means[:, -1, :2]
        parallax = lengths(fast - slow)
        appearances.predict(motion.deformations, parallax, motion.members)

        # Tracks that have already gone missing, or whose flow failed, are sought in their gates.
        doubtful = (motion.flow_scores == 0) & (roster.given | (roster.hits >= CONFIRMING_HITS))
        sought, peaks = self._search(pyramid, doubtful, prediction, parameters)
        # Good flow needs no second opinion, unless a look-alike may have lured it from its layer.
        unsure = motion.members | (motion.flow_scores < GOOD_CORRELATION)
        apart = where(unsure & (parallax > SAME_PLACE))
        rows = np.concatenate([np.arange(len(roster)), apart, sought])
        starts = np.concatenate([fast, slow[apart], peaks])
        origins = np.where(roster.misses[rows] > 0, RETURNING, CONTINUING)
        origins[len(rows) - len(sought) :] = RETURNING
        # Flow that tears a point from its layer may only be following an occluder.
        torn = parallax * (motion.members & (motion.flow_scores > 0))
        origins[where(torn > TEARING_PX)], origins[where(torn > LEAPING_PX)] = RETURNING, LEAPING
        self._latest = found = appearances.match(
            pyramid, rows, starts, origins, parameters.min_correlation, parameters.fit_blur
        )
        columns = _places(found, slow, roster.given)
        return Candidates(found.rows, columns, found.positions, found.covariances, found.mismatches)

    def accept(
        self, pyramid: Pyramid, pairs: Ints, prediction: Prediction, parameters: ImmJvParameters
    ) -> None:
        found = self._latest.take(pairs)
        self._appearances.learn(found)
        if parameters.refresh_patches:
            self._appearances.refresh(pyramid, found, prediction.motion.flow_scores[found.rows])

    def _search(
        self, pyramid: Pyramid, doubtful: Bools, prediction: Prediction, parameters: ImmJvParameters
    ) -> tuple[Ints, Floats]:
        """Return tracks, and for each a correlation peak in its gate."""
        rows = where(doubtful)
        if len(rows) and parameters.search_radius:
            centres, radii = prediction.gate_bounds(parameters.gate, 0.0)
            radii = np.minimum(radii, parameters.search_radius)
            rows = where(doubtful & (radii > ALIGNMENT_REACH) & inside(centres, pyramid[0], -radii))
        if not len(rows) or not parameters.search_radius:
            return rows[:0], np.zeros((0, 2))
        reach = median(radii[rows])
        # When the budget does not cover all, tracks take turns.
        turns = min(int(len(rows) * (2 * reach + 20) ** 2 / SEARCH_AREA) + 1, len(rows))
        self._searches += 1
        rows = rows[self._searches % turns :: turns]
        peaks, scores = self._appearances.search(pyramid, rows, centres[rows], reach, SEARCH_PEAKS)
        which, rank = np.nonzero(scores > SEARCH_CORRELATION)
        return rows[which], peaks[which, rank]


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
