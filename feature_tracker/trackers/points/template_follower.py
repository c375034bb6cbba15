"""Given points from frame to frame, on surfaces that bend, turn and move on their own."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.tracks import Estimates, PointBirths, PointTable
from feature_tracker.vision.features.templates import SearchRegions, TemplateMatches, Templates
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion.scene_motion import Motion
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION


@dataclass
class _Followed(Table):
    """Each track's running template, and how it has been matching."""

    templates: Templates
    usual_misfit: Floats
    exact_share: Floats
    """From 0 to 1: how much of late the stored patch alone has been enough."""
    was_exact: Bools


@dataclass
class Chained(Table):
    """The places to which tracks' templates lead."""

    rows: Ints
    positions: Floats
    covariances: Floats
    misfits: Floats
    trusted: Bools


class TemplateFollower:
    """Searches for running templates, and judges whether what it finds is still the point."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._life = frames, table.life
        self._followed = table.register(_first_templates)

    def follow(self, last: Estimates, motion: Motion, dt: float) -> Chained | None:
        """Seek the given points that need it, and make what is trusted their flow in `motion`."""
        life, pyramid = self._life, self._frames.current
        if not life.given.any():
            return None
        centres, carried = last.positions + motion.steps, last.positions + last.velocities * dt
        near = inside(centres, pyramid[0], -tuning.TEMPLATE_SPREAD)
        rows = where(life.given & near & ~self._is_easy(motion))
        if not len(rows):
            return None
        doubts = life.misses[rows] + tuning.UNKNOWN_VELOCITY_MISSES * (life.hits[rows] == 0)
        regions = SearchRegions(centres[rows], carried[rows], tuning.TEMPLATE_SPREAD * (1 + doubts))
        templates = self._followed.templates.take(rows)
        found = templates.search(pyramid, regions, tuning.TEMPLATE_REACH, tuning.TEMPLATE_PEAKS)
        evidence = self._evidence(rows, found, regions, last.positions[rows], motion.inliers[rows])
        trusted = _trusted(evidence, life.misses[rows] > 0) & inside(found.positions, pyramid[0])
        # A point that has been rigid does not leap from its layer; a look-alike has taken it.
        rigid = motion.inliers[rows] & (self._followed.exact_share[rows] > tuning.RIGID_SHARE)
        trusted &= ~rigid | (lengths(found.positions - regions.centres) < tuning.RIGID_PARTING)
        self._adopt(rows[trusted], found.positions[trusted], last, motion, dt)
        return Chained(rows, found.positions, found.covariances, found.misfits, trusted)

    def learn(self, rows: Ints, positions: Floats, exact: Bools, chained: Chained | None) -> None:
        """Take in the measured tracks; `exact` are those that their stored patch placed alone."""
        followed, given = self._followed, self._life.given[rows]
        if not given.any():
            return
        rows, exact = rows[given], exact[given]
        latest = Templates.capture(self._frames.current, positions[given])
        followed.templates.blend(rows, latest, tuning.TEMPLATE_RATE)
        misfits = np.full(len(followed), tuning.EASY_MISFIT)
        if chained:
            misfits[chained.rows] = chained.misfits
        youth = 1 / (1 + self._life.hits[rows])
        usual, share = followed.usual_misfit[rows], followed.exact_share[rows]
        followed.usual_misfit[rows] += np.maximum(youth, tuning.MISFIT_RATE) * (
            misfits[rows] - usual
        )
        followed.exact_share[rows] += np.maximum(youth, tuning.EXACT_RATE) * (exact - share)
        followed.was_exact[rows] = exact

    def _is_easy(self, motion: Motion) -> Bools:
        """Return the points whose patch has been exact, and whose flow agrees with their layer."""
        steady = lengths(motion.flow_steps - motion.steps) < tuning.CONFIRMING_PX
        exact = self._followed.was_exact & (self._followed.exact_share > 0.5)
        result: Bools = (
            exact & steady & motion.inliers & (motion.flow_correlations > tuning.EASY_CORRELATION)
        )
        return result

    def _evidence(
        self,
        rows: Ints,
        found: TemplateMatches,
        regions: SearchRegions,
        origins: Floats,
        members: Bools,
    ) -> dict[str, Floats]:
        """Return what speaks for or against each match; `tuning.TRUST_WEIGHTS` explains it."""
        misses, new = self._life.misses[rows], self._life.hits[rows] == 0
        exact = self._followed.exact_share[rows]
        rise = np.where(new, 0, found.misfits - self._followed.usual_misfit[rows])
        off_layer, off_course = (
            lengths(found.positions - at) for at in (regions.centres, regions.others)
        )
        round_trips, seen = np.zeros(len(rows)), where(misses == 0)
        if len(seen):
            home = SearchRegions(origins[seen], origins[seen], regions.spreads[seen])
            now = Templates.capture(self._frames.current, found.positions[seen])
            back = now.search(self._frames.previous, home, tuning.TEMPLATE_REACH // 2, peaks=1)
            round_trips[seen] = lengths(back.positions - origins[seen])
        return {
            "prior": np.ones(len(rows)),
            "misfit": found.misfits,
            "rise": rise,
            "round_trip": np.log1p(round_trips),
            "surprise": np.log1p(np.minimum(off_layer, off_course)),
            "lead": found.leads,
            "width": np.log(largest_variance(found.covariances) + 0.1),
            "misses": np.log1p(misses),
            "new": new,
            "was_exact": self._followed.was_exact[rows],
            "rigid_rise": exact * rise,
            "rigid_parting": exact * members * np.log1p(off_layer),
        }

    def _adopt(
        self, rows: Ints, places: Floats, last: Estimates, motion: Motion, dt: float
    ) -> None:
        motion.flow_steps[rows] = places - last.positions[rows]
        motion.flow_correlations[rows] = GOOD_CORRELATION


def _trusted(evidence: dict[str, Floats], returning: Bools) -> Bools:
    """Logistic regression: return where the log-odds of a match being right are positive."""
    weights = np.array([tuning.TRUST_WEIGHTS[name] for name in evidence])
    odds = np.stack(list(evidence.values()), axis=1) @ weights
    result: Bools = np.where(returning, odds[:, 1], odds[:, 0]) > 0
    return result


def _first_templates(births: PointBirths) -> _Followed:
    count = len(births)
    templates = (
        Templates.capture(births.pyramid, births.positions)
        if births.given
        else Templates.blank(count)
    )
    return _Followed(templates, np.zeros(count), np.zeros(count), np.zeros(count, bool))
