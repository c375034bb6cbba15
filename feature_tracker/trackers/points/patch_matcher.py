"""Each track's stored patch, aligned wherever there is reason to expect it.

Where it fits, it places the point without drift. Where it does not, a link from the frame before
keeps the track going, and the link's error stays in the covariance until the patch fits again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, median, where
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.matcher import Matcher
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.trackers.points.slippage import Slippage
from feature_tracker.trackers.points.template_follower import Chained, TemplateFollower
from feature_tracker.trackers.points.tracks import Estimates, PointBirths, PointTable
from feature_tracker.vision.features.appearance import (
    CONTINUING,
    LEAPING,
    LINKED,
    RETURNING,
    Appearances,
    Matches,
)
from feature_tracker.vision.image.pyramid import Pyramid, PyramidPair, inside
from feature_tracker.vision.motion import flow
from feature_tracker.vision.motion.scene_motion import Motion
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION


@dataclass(frozen=True)
class PatchPrediction:
    """Where the filter expects each track."""

    motion: Motion
    chained: Chained | None
    origins: Floats
    """Where each track was in the frame before."""
    with_scene: Floats
    """Where each track is if it moved with its layer."""
    on_its_own: Floats
    """Where it is if its own flow is right."""
    gate_radii: Callable[[], Floats]
    """Of circles around `with_scene` that hold the gates; only worked out when needed."""


class PatchMatcher(Matcher):
    """Aligns each track's stored patch from several starts, and keeps what looks right."""

    def __init__(self, frames: PyramidPair, table: PointTable, peaks: int) -> None:
        self._frames, self._life = frames, table.life
        self._appearances = table.register(_first_appearances)
        self._templates = TemplateFollower(frames, table)
        self._slippage = Slippage(table)
        self._peaks, self._searches, self._noise = peaks, 0, tuning.FIRST_NOISE

    @property
    def levels(self) -> Ints:
        return self._appearances.patches.levels

    @property
    def drift(self) -> Floats:
        return self._appearances.drift

    @property
    def biases(self) -> Floats:
        biases = self._appearances.biases
        return biases + self._slippage.covariances if count_true(self._life.given) else biases

    def chain(
        self, last: Estimates, motion: Motion, dt: float, parameters: MatchingParameters
    ) -> Chained | None:
        return self._templates.follow(last, motion, dt) if parameters.running_templates else None

    def find(self, prediction: PatchPrediction, parameters: MatchingParameters) -> Matches:
        """Return every place that looks like a track, perhaps several per track."""
        motion, chained = prediction.motion, prediction.chained
        parallax = lengths(prediction.on_its_own - prediction.with_scene)
        # Flow that tears a point from its layer may only be following an occluder.
        torn = parallax * (motion.inliers & (motion.flow_correlations > 0))
        if chained:
            torn[chained.rows[chained.trusted]] = 0
        self._appearances.predict(motion.warps, parallax, motion.inliers)
        matches = self._aligned(prediction, parallax, torn, parameters)
        if parameters.flow_links:
            matches = self._with_flow_links(matches, prediction, torn)
        return self._with_template_links(matches, chained) if chained else matches

    def accept(
        self, accepted: Matches, prediction: PatchPrediction, parameters: MatchingParameters
    ) -> None:
        pyramid, appearances = self._frames.current, self._appearances
        self._slippage.learn(accepted, pyramid)
        if parameters.running_templates:
            self._templates.learn(
                accepted.rows, accepted.positions, _is_exact(accepted), prediction.chained
            )
        if (linked := accepted.origins == LINKED).any():
            links, accepted = accepted.take(where(linked)), accepted.take(where(~linked))
            appearances.learn_links(links)
            # A given point keeps its patch, which may fit again; its template carries it till then.
            due = (appearances.links[links.rows] >= tuning.RENEWING_LINKS) & ~self._life.given[
                links.rows
            ]
            if parameters.refresh_patches and due.any():
                appearances.renew(pyramid, links.rows[due], links.positions[due])
        appearances.learn(accepted)
        if parameters.refresh_patches:
            appearances.refresh(
                pyramid, accepted, prediction.motion.flow_correlations[accepted.rows]
            )

    def _aligned(
        self,
        prediction: PatchPrediction,
        parallax: Floats,
        torn: Floats,
        parameters: MatchingParameters,
    ) -> Matches:
        """Return the places at which the stored patches fit."""
        life, motion, pyramid = self._life, prediction.motion, self._frames.current
        # Tracks that have already gone missing, or whose flow failed, are sought in their gates.
        doubtful = (motion.flow_correlations == 0) & life.confirmed
        sought, peaks = self._search(
            pyramid, doubtful, prediction, parameters.search_radius * parameters.scale
        )
        # Good flow needs no second opinion, unless a look-alike may have lured it from its layer.
        unsure = motion.inliers | (motion.flow_correlations < GOOD_CORRELATION)
        apart = where(unsure & (parallax > tuning.SAME_PLACE))
        rows = np.concatenate([np.arange(len(life)), apart, sought])
        starts = np.concatenate([prediction.on_its_own, prediction.with_scene[apart], peaks])

        origins = np.where(life.misses[rows] > 0, RETURNING, CONTINUING)
        origins[len(rows) - len(sought) :] = RETURNING
        origins[where(torn > tuning.TEARING_PX)] = RETURNING
        origins[where(torn > tuning.LEAPING_PX)] = LEAPING
        least, fit_blur = parameters.min_correlation, parameters.fit_blur
        matches, self._noise = self._appearances.match(
            pyramid, rows, starts, origins, least, fit_blur, self._noise
        )
        return matches

    def _with_flow_links(
        self, matches: Matches, prediction: PatchPrediction, torn: Floats
    ) -> Matches:
        """Add their own flow for found points whose patch fits nowhere, if it also leads back."""
        motion, frames = prediction.motion, self._frames
        lacking = (motion.flow_correlations > tuning.LINK_CORRELATION) & (torn < tuning.TEARING_PX)
        surprises = lengths(prediction.on_its_own - prediction.with_scene)
        lacking &= surprises < tuning.LINK_SURPRISE * 2**frames.current.octave
        lacking[matches.rows] = False
        rows = where(lacking & ~self._life.given)
        if not len(rows):
            return matches
        steps, scores = motion.flow_steps[rows], motion.flow_correlations[rows]
        places = prediction.origins[rows] + steps
        back = flow.flow(frames.current, frames.previous, places, -steps, 1, self.levels[rows])[0]
        round_trips = lengths(back + steps)
        variances = (
            tuning.LINK_VARIANCE + tuning.LINK_MISFIT_VARIANCE * (1 - scores) + round_trips**2
        )
        links = self._appearances.linked(rows, places, isotropic(variances), tuning.LINK_COST)
        return matches.joined(links.take(where(round_trips < tuning.LINK_ROUND_TRIP)))

    def _with_template_links(self, matches: Matches, chained: Chained) -> Matches:
        """Keep a patch's match if it is exact or near the template's; else offer the template's."""
        places, lacking = np.full((len(self._life), 2), np.inf), np.zeros(len(self._life), bool)
        places[chained.rows], lacking[chained.rows] = chained.positions, True
        near = lengths(matches.positions - places[matches.rows]) < tuning.SNAP_DISTANCE
        matches = matches.take(where(near | _is_exact(matches) | ~lacking[matches.rows]))
        lacking[matches.rows] = False
        alone = chained.take(where(chained.trusted & lacking[chained.rows]))
        covariances = tuning.CHAIN_SHARE * alone.covariances + tuning.LINK_VARIANCE * np.eye(2)
        return matches.joined(
            self._appearances.linked(alone.rows, alone.positions, covariances, tuning.LINK_COST)
        )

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


def _is_exact(matches: Matches) -> Bools:
    result: Bools = (matches.mismatches < tuning.EXACT_MISMATCH) & (
        matches.variances < tuning.EXACT_SIGMA**2
    )
    return result
