"""User-specified points from frame to frame, on surfaces that bend, turn and move on their own."""

from functools import cached_property

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.geometry.covariances import largest_variance, widened
from feature_tracker.trackers.points.cues import tuning
from feature_tracker.trackers.points.measurements import Measurements
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.trackers.points.tuning import SAME_PLACE
from feature_tracker.vision.features.templates import Templates
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion.scene_motion import Motion
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION


class AdaptiveCue:
    """Searches for each point's adaptive template: a running mean of its latest patches."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._table, self._life = frames, table, table.life

    @cached_property
    def _templates(self) -> Templates:
        return self._table.attach(Templates.blank)

    def measure(self, origins: Floats, motion: Motion, exact_shares: Floats) -> Measurements:
        """Search for the user-specified points, which were at `origins` in the previous frame.

        `exact_shares` say how often each point's reference template has fitted exactly. Where such
        a template fails, the surface has seldom bent: more likely, something hides the point.
        """
        life, pyramid, centres = self._life, self._frames.current, origins + motion.steps
        if len(new := where(life.given & (life.age == 0))):
            self._templates.put(new, Templates.capture(self._frames.previous, origins[new]))
        needless = (exact_shares > 0.5) & _moves_with_its_layer(motion)
        rows = where(life.given & ~needless & inside(centres, pyramid[0], -tuning.SEARCH_SPREAD))
        if not len(rows):
            return Measurements.without_template(
                rows, origins[:0], np.zeros((0, 2, 2)), np.zeros(0)
            )
        misses = life.misses[rows] + tuning.UNKNOWN_VELOCITY_MISSES * (life.hits[rows] == 0)
        spreads = tuning.SEARCH_SPREAD * (1 + misses)
        found = self._templates.take(rows).search(
            pyramid, centres[rows], spreads, tuning.SEARCH_REACH, tuning.SEARCH_PEAKS
        )
        # A point that was hidden cannot be tracked back, so its residual stands in for that check.
        errors = found.residuals - tuning.USUAL_RESIDUAL
        if len(seen := where(life.misses[rows] == 0)):
            ends = origins[rows[seen]], found.positions[seen]
            errors[seen] = np.log1p(self._round_trips(*ends, spreads[seen]))
        covariances = widened(found.covariances, np.full(len(rows), tuning.MIN_STEP_VARIANCE))
        widths = np.log(largest_variance(covariances) / tuning.PEAK_SIGMA**2)
        doubts = tuning.ERROR_COST * errors + widths - found.leads
        costs = (
            tuning.ADAPTIVE_COST
            + np.maximum(doubts, 0)
            + tuning.RIGID_COST * exact_shares[rows] ** 2
        )
        return Measurements.without_template(rows, found.positions, covariances, costs)

    def learn(self, rows: Ints, positions: Floats) -> None:
        """Blend the patches at which these points were measured into their templates."""
        latest = Templates.capture(self._frames.current, positions)
        self._templates.blend(rows, latest, tuning.TEMPLATE_RATE)

    def _round_trips(self, origins: Floats, places: Floats, spreads: Floats) -> Floats:
        """The backward-tracking check: return how far the search back misses each origin."""
        back = Templates.capture(self._frames.current, places).search(
            self._frames.previous, origins, spreads, tuning.SEARCH_REACH // 2, peaks=1
        )
        return lengths(back.positions - origins)


def _moves_with_its_layer(motion: Motion) -> Bools:
    agrees = motion.inliers & (lengths(motion.flow_steps - motion.steps) < SAME_PLACE)
    result: Bools = agrees & (motion.flow_correlations > GOOD_CORRELATION)
    return result
