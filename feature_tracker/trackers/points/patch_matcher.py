"""The default matcher of all point methods: three cues, and the template drift that they cause."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, count_true, lengths, where
from feature_tracker.core.table import Column
from feature_tracker.geometry.neighbours import close_pairs
from feature_tracker.trackers.points.cues import tuning
from feature_tracker.trackers.points.cues.adaptive import AdaptiveCue
from feature_tracker.trackers.points.cues.flow import flow_measurements
from feature_tracker.trackers.points.cues.reference import ReferenceCue
from feature_tracker.trackers.points.matcher import CandidateMatcher
from feature_tracker.trackers.points.measurements import Measurements, OwnMotion, Prediction
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.trackers.points.tuning import SAME_PLACE
from feature_tracker.vision.features.corners import CornerDetector
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.scene_motion import Motion


class PatchMatcher(CandidateMatcher[MatchingParameters]):
    """Offers each track's reference template, and one frame-to-frame measurement."""

    def __init__(self, frames: PyramidPair, corners: CornerDetector, table: PointTable) -> None:
        self._life = table.life
        self._reference = ReferenceCue(frames, corners, table)
        self._adaptive = AdaptiveCue(frames, table)
        self._drift = table.attach(_no_drift)

    @property
    def levels(self) -> Ints:
        return self._reference.patches.levels

    @property
    def drift(self) -> Floats:
        return self._drift.values

    def own_motion(
        self, origins: Floats, motion: Motion, parameters: MatchingParameters
    ) -> OwnMotion:
        found, given = flow_measurements(origins, motion), self._life.given
        # Flow that is not to be a measurement still says where to align the reference template.
        found.costs[given[found.rows] | (not parameters.flow_links)] = np.inf
        if parameters.running_templates and count_true(given):
            adaptive = self._adaptive.measure(origins, motion, self._reference.fits.exact_shares)
            found = found.take(where(~np.isin(found.rows, adaptive.rows))).joined(adaptive)
        return OwnMotion.of(found, origins, motion)

    def find(self, prediction: Prediction, parameters: MatchingParameters) -> Measurements:
        return self._reference.measure(prediction, parameters).joined(prediction.own.measurements)

    def places(self, found: Measurements, prediction: Prediction) -> Ints:
        places = np.arange(len(found))
        first, second = close_pairs(found.positions, SAME_PLACE)
        one, other = found.rows[first], found.rows[second]
        if count_true(one != other):
            # A user may specify one point twice, and then both tracks are right.
            apart = lengths(prediction.origins[one] - prediction.origins[other]) > 2 * SAME_PLACE
            pairs = np.stack([first, second])[:, apart | (one == other)]
            np.minimum.at(places, pairs.max(axis=0), pairs.min(axis=0))
        return places

    def learn(self, accepted: Measurements, parameters: MatchingParameters) -> None:
        self._reference.learn(accepted, parameters.refresh_patches)
        given = self._life.given[accepted.rows]
        # The error of a frame-to-frame measurement stays in the track.
        steps = where(np.isnan(accepted.residuals) & ~given)
        self._drift.values[accepted.rows[steps]] += accepted.covariances.take(steps, 0)
        if count_true(given):
            self._learn_given(accepted.take(where(given)), parameters)

    def _learn_given(self, accepted: Measurements, parameters: MatchingParameters) -> None:
        """Update the drift and the adaptive templates of user-specified points.

        On a surface that bends, the best match is a little beside the point in each frame, and
        these errors add up. An exact fit shows instead that the point is still where it was.
        """
        drift, rows = self._drift.values, accepted.rows
        exact = self._reference.learn_given(accepted)[:, None, None]
        recovered = (1 - tuning.DRIFT_RECOVERY) * drift[rows]
        drifted = drift[rows] + tuning.SURFACE_DRIFT * accepted.covariances
        drift[rows] = np.where(exact, recovered, drifted)
        if parameters.running_templates:
            self._adaptive.learn(rows, accepted.positions)


def _no_drift(count: int) -> Column:
    return Column(np.zeros((count, 2, 2)))
