"""Each track's first patch, aligned wherever there is reason to expect it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, median, where
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.matcher import Matcher
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.vision.features.appearance import (
    CONTINUING,
    LEAPING,
    RETURNING,
    Appearances,
    Matches,
)
from feature_tracker.vision.image.pyramid import Pyramid, inside
from feature_tracker.vision.motion.scene_motion import Motion
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION


@dataclass(frozen=True)
class PatchPrediction:
    """Where the filter expects each track."""

    motion: Motion
    with_scene: Floats
    """Where each track is if it moved with its layer."""
    on_its_own: Floats
    """Where it is if its own flow is right."""
    gate_radii: Callable[[], Floats]
    """Of circles around `with_scene` that hold the gates; only worked out when needed."""


class PatchMatcher(Matcher):
    """Aligns each track's stored patch from several starts, and keeps what looks right."""

    def __init__(self, table: PointTable, peaks: int) -> None:
        self._life = table.life
        self._appearances = table.register(_first_appearances)
        self._peaks, self._searches, self._noise = peaks, 0, tuning.FIRST_NOISE

    @property
    def levels(self) -> Ints:
        return self._appearances.patches.levels

    @property
    def drift(self) -> Floats:
        return self._appearances.drift

    @property
    def biases(self) -> Floats:
        return self._appearances.biases

    def find(
        self, pyramid: Pyramid, prediction: PatchPrediction, parameters: MatchingParameters
    ) -> Matches:
        """Return every place that looks like a track, perhaps several per track."""
        life, motion = self._life, prediction.motion
        parallax = lengths(prediction.on_its_own - prediction.with_scene)
        self._appearances.predict(motion.deformations, parallax, motion.members)

        # Tracks that have already gone missing, or whose flow failed, are sought in their gates.
        doubtful = (motion.flow_scores == 0) & life.confirmed
        sought, peaks = self._search(
            pyramid, doubtful, prediction, parameters.search_radius * parameters.scale
        )
        # Good flow needs no second opinion, unless a look-alike may have lured it from its layer.
        unsure = motion.members | (motion.flow_scores < GOOD_CORRELATION)
        apart = where(unsure & (parallax > tuning.SAME_PLACE))
        rows = np.concatenate([np.arange(len(life)), apart, sought])
        starts = np.concatenate([prediction.on_its_own, prediction.with_scene[apart], peaks])

        origins = np.where(life.misses[rows] > 0, RETURNING, CONTINUING)
        origins[len(rows) - len(sought) :] = RETURNING
        # Flow that tears a point from its layer may only be following an occluder.
        torn = parallax * (motion.members & (motion.flow_scores > 0))
        origins[where(torn > tuning.TEARING_PX)], origins[where(torn > tuning.LEAPING_PX)] = (
            RETURNING,
            LEAPING,
        )
        least, fit_blur = parameters.min_correlation, parameters.fit_blur
        matches, self._noise = self._appearances.match(
            pyramid, rows, starts, origins, least, fit_blur, self._noise
        )
        return matches

    def accept(
        self, pyramid: Pyramid, accepted: Matches, motion: Motion, parameters: MatchingParameters
    ) -> None:
        self._appearances.learn(accepted)
        if parameters.refresh_patches:
            self._appearances.refresh(pyramid, accepted, motion.flow_scores[accepted.rows])

    def _search(
        self, pyramid: Pyramid, doubtful: Bools, prediction: PatchPrediction, farthest: float
    ) -> tuple[Ints, Floats]:
        """Return tracks, and for each a correlation peak in its gate."""
        nothing = np.zeros(0, int), np.zeros((0, 2))
        if not farthest or not doubtful.any():
            return nothing
        centres, radii = prediction.with_scene, np.minimum(prediction.gate_radii(), farthest)
        rows = where(
            doubtful & (radii > tuning.ALIGNMENT_REACH) & inside(centres, pyramid[0], -radii)
        )
        if not len(rows):
            return nothing
        reach = median(radii[rows])
        # When the budget does not cover all, tracks take turns.
        turns = min(int(len(rows) * (2 * reach + 20) ** 2 / tuning.SEARCH_AREA) + 1, len(rows))
        self._searches += 1
        rows = rows[self._searches % turns :: turns]
        peaks, scores = self._appearances.search(pyramid, rows, centres[rows], reach, self._peaks)
        which, rank = np.nonzero(scores > tuning.SEARCH_CORRELATION)
        return rows[which], peaks[which, rank]


def _first_appearances(births: PointBirths) -> Appearances:
    return Appearances.capture(births.pyramid, births.positions, births.given)
