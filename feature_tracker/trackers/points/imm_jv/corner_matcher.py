"""The paper's measurements: Harris corners that pass a correlation test (section 5.2)."""

import numpy as np

from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Ints
from feature_tracker.core.table import Column
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.imm_jv import tuning
from feature_tracker.trackers.points.imm_jv.candidates import (
    Accept,
    CandidateMatcher,
    Candidates,
    Prediction,
)
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.vision.features import corners
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid


class CornerMatcher(CandidateMatcher):
    """Pairs tracks with the corners in their gates that look like their last patch."""

    def __init__(self, table: PointTable, pyramid: Pyramid, corner_quality: float) -> None:
        self._patches = table.register(_first_patches)
        self.spare_corners = corners.harris(pyramid[0], corner_quality)
        """The latest frame's corners that no track took, strongest first."""

    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> tuple[Candidates, Accept]:
        found = corners.harris(pyramid[0], parameters.corner_quality)
        noise = parameters.corner_noise**2
        centres, radii = prediction.gate_bounds(parameters.gate, noise)
        rows, columns = pairs_within(centres, np.minimum(radii, tuning.WIDEST_GATE), found)
        windows = correlation.sample(pyramid, 0, found[columns], tuning.CORNER_WINDOW)
        scores = correlation.correlate(windows, self._patches.values[rows]).max(axis=(1, 2))
        alike = scores >= parameters.min_correlation
        rows, columns = rows[alike], columns[alike]
        covariances = isotropic(np.full(len(rows), noise))
        candidates = Candidates(rows, columns, found[columns], covariances, np.zeros(len(rows)))

        def accept(pairs: Ints) -> None:
            taken = candidates.take(pairs)
            self._patches.values[taken.rows] = correlation.sample(
                pyramid, 0, taken.positions, tuning.TRACK_PATCH
            )
            self.spare_corners = np.delete(found, taken.columns, axis=0)

        return candidates, accept

    @property
    def levels(self) -> Ints:
        return np.zeros(len(self._patches), int)


def _first_patches(births: PointBirths) -> Column:
    return Column(correlation.sample(births.pyramid, 0, births.positions, tuning.TRACK_PATCH))
