"""Each track's first patch, aligned wherever there is reason to expect it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, median, where
from feature_tracker.core.parameters import parameter
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.roster import CONFIRMING_HITS, Roster
from feature_tracker.vision.features.appearance import (
    CONTINUING,
    LEAPING,
    RETURNING,
    Appearances,
    Matches,
)
from feature_tracker.vision.image.pyramid import Pyramid, inside
from feature_tracker.vision.motion.flow import GOOD_CORRELATION
from feature_tracker.vision.motion.scene_motion import Motion

SAME_PLACE = 1.0
"""Pixels within which two starts reach the same match, and two matches are one point."""
TEARING_PX, LEAPING_PX = 2.0, 5.0
ALIGNMENT_REACH = 3.0
"""A gate with a smaller radius needs no search: alignment alone covers it."""
SEARCH_AREA = 40_000
"""Square pixels searched per frame, which bounds the cost while many tracks are hidden."""
SEARCH_CORRELATION = 0.75


@dataclass(frozen=True, eq=False)
class MatchingParameters(PointParameters):
    min_correlation: float = parameter(
        0.8, "Least normalised correlation of a measurement", range=(0, 1), paper=0.6, live=True
    )
    search_radius: float = parameter(
        40.0,
        "How far from its prediction a missing point is sought; 0 turns the search off",
        unit="px",
        range=(0, 128),
        live=True,
    )
    fit_blur: bool = parameter(True, "Let patches blur and sharpen to match the frame", live=True)
    refresh_patches: bool = parameter(
        True, "Store a new patch once the view has changed too much", live=True
    )
    max_drift: float = parameter(
        0.3,
        "End a found track once refreshing its patch may have shifted it this far",
        unit="px",
        range=(0.01, 1000),
        live=True,
    )


@dataclass(frozen=True)
class Expected:
    roster: Roster
    motion: Motion
    with_scene: Floats
    """Where each track is if it moved with its layer."""
    on_its_own: Floats
    """Where it is if its own flow is right."""
    gate_radii: Callable[[], Floats]
    """Of circles around `with_scene` that hold the gates; only worked out when needed."""


class PatchMatcher:
    def __init__(self, peaks: int) -> None:
        self.appearances = Appearances()
        self._peaks, self._searches = peaks, 0

    def find(self, pyramid: Pyramid, expected: Expected, parameters: MatchingParameters) -> Matches:
        """Return every place that looks like a track, perhaps several per track."""
        roster, motion = expected.roster, expected.motion
        parallax = lengths(expected.on_its_own - expected.with_scene)
        self.appearances.predict(motion.deformations, parallax, motion.members)

        # Tracks that have already gone missing, or whose flow failed, are sought in their gates.
        doubtful = (motion.flow_scores == 0) & (roster.given | (roster.hits >= CONFIRMING_HITS))
        sought, peaks = self._search(
            pyramid, doubtful, expected, parameters.search_radius * parameters.scale
        )
        # Good flow needs no second opinion, unless a look-alike may have lured it from its layer.
        unsure = motion.members | (motion.flow_scores < GOOD_CORRELATION)
        apart = where(unsure & (parallax > SAME_PLACE))
        rows = np.concatenate([np.arange(len(roster)), apart, sought])
        starts = np.concatenate([expected.on_its_own, expected.with_scene[apart], peaks])

        origins = np.where(roster.misses[rows] > 0, RETURNING, CONTINUING)
        origins[len(rows) - len(sought) :] = RETURNING
        # Flow that tears a point from its layer may only be following an occluder.
        torn = parallax * (motion.members & (motion.flow_scores > 0))
        origins[where(torn > TEARING_PX)], origins[where(torn > LEAPING_PX)] = RETURNING, LEAPING
        least, fit_blur = parameters.min_correlation, parameters.fit_blur
        return self.appearances.match(pyramid, rows, starts, origins, least, fit_blur)

    def accept(
        self, pyramid: Pyramid, accepted: Matches, motion: Motion, parameters: MatchingParameters
    ) -> None:
        self.appearances.learn(accepted)
        if parameters.refresh_patches:
            self.appearances.refresh(pyramid, accepted, motion.flow_scores[accepted.rows])

    def _search(
        self, pyramid: Pyramid, doubtful: Bools, expected: Expected, farthest: float
    ) -> tuple[Ints, Floats]:
        """Return tracks, and for each a correlation peak in its gate."""
        nothing = np.zeros(0, int), np.zeros((0, 2))
        if not farthest or not doubtful.any():
            return nothing
        centres, radii = expected.with_scene, np.minimum(expected.gate_radii(), farthest)
        rows = where(doubtful & (radii > ALIGNMENT_REACH) & inside(centres, pyramid[0], -radii))
        if not len(rows):
            return nothing
        reach = median(radii[rows])
        # When the budget does not cover all, tracks take turns.
        turns = min(int(len(rows) * (2 * reach + 20) ** 2 / SEARCH_AREA) + 1, len(rows))
        self._searches += 1
        rows = rows[self._searches % turns :: turns]
        peaks, scores = self.appearances.search(pyramid, rows, centres[rows], reach, self._peaks)
        which, rank = np.nonzero(scores > SEARCH_CORRELATION)
        return rows[which], peaks[which, rank]
