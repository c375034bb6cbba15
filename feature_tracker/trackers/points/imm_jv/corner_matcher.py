"""The paper's measurements: Harris corners that pass a correlation test (section 5.2)."""

import numpy as np

from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.table import Column
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.imm_jv import tuning
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.matcher import CandidateMatcher
from feature_tracker.trackers.points.measurements import Measurements, Prediction
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.vision.features import corners
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import PyramidPair


class CornerMatcher(CandidateMatcher[ImmJvParameters]):
    """Pairs tracks with the corners in their gates that look like their last patch."""

    def __init__(self, frames: PyramidPair, table: PointTable, corner_quality: float) -> None:
        self._frames, self._patches = frames, table.register(_first_patches)
        self.spare_corners = corners.harris(frames.current[0], corner_quality)
        """The latest frame's corners that no track took, strongest first."""

    @property
    def levels(self) -> Ints:
        return np.zeros(len(self._patches), int)

    def find(self, prediction: Prediction, parameters: ImmJvParameters) -> Measurements:
        pyramid, noise = self._frames.current, parameters.corner_noise**2
        found = self.spare_corners = corners.harris(pyramid[0], parameters.corner_quality)
        centres, radii = prediction.gate_circles(np.arange(len(self._patches)), noise)
        rows, columns = pairs_within(centres, np.minimum(radii, tuning.MAX_GATE_RADIUS), found)
        windows = correlation.sample(pyramid, 0, found[columns], tuning.CORNER_WINDOW)
        scores = correlation.correlate(windows, self._patches.values[rows]).max(axis=(1, 2))
        alike = scores >= parameters.min_correlation
        rows, positions = rows[alike], found[columns[alike]]
        covariances = isotropic(np.full(len(rows), noise))
        return Measurements.without_template(rows, positions, covariances, np.zeros(len(rows)))

    def places(self, found: Measurements, prediction: Prediction) -> Ints:
        return self._indices(found.positions)

    def learn(self, accepted: Measurements, parameters: ImmJvParameters) -> None:
        self._patches.values[accepted.rows] = correlation.sample(
            self._frames.current, 0, accepted.positions, tuning.TRACK_PATCH
        )
        self.spare_corners = np.delete(self.spare_corners, self._indices(accepted.positions), 0)

    def _indices(self, positions: Floats) -> Ints:
        """Return which of the frame's corners lies at each position."""
        keys, wanted = (pixels @ (1, 2**16) for pixels in (self.spare_corners, positions))
        order = np.argsort(keys)
        return order[np.searchsorted(keys, wanted, sorter=order)]


def _first_patches(births: PointBirths) -> Column:
    return Column(correlation.sample(births.pyramid, 0, births.positions, tuning.TRACK_PATCH))
