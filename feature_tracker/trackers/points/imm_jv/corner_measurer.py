"""The paper's measurements: Harris corners that pass a correlation test (section 5.2)."""

import numpy as np

from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.imm_jv.candidates import Candidates, Measurer, Prediction
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.vision.features import corners
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid

TRACK_PATCH, CORNER_WINDOW = 3, 5
WIDEST_GATE = 100.0
"""Pixels; after a long gap an unbounded gate would pair every track with every corner."""


class CornerMeasurer(Measurer):
    def __init__(self, pyramid: Pyramid, corner_quality: float) -> None:
        self._patches = np.zeros((0, TRACK_PATCH, TRACK_PATCH), np.float32)
        self.spare_corners = corners.harris(pyramid[0], corner_quality)
        """The latest frame's corners that no track took, strongest first."""

    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None:
        patches = correlation.sample(pyramid, 0, points, TRACK_PATCH)
        self._patches = np.concatenate([self._patches, patches])

    def keep(self, rows: Ints) -> None:
        self._patches = self._patches[rows]

    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> Candidates:
        self.spare_corners = found = corners.harris(pyramid[0], parameters.corner_quality)
        noise = parameters.corner_noise**2
        centres, radii = prediction.gate_bounds(parameters.gate, noise)
        rows, columns = pairs_within(centres, np.minimum(radii, WIDEST_GATE), found)
        windows = correlation.sample(pyramid, 0, found[columns], CORNER_WINDOW)
        scores = correlation.correlate(windows, self._patches[rows]).max(axis=(1, 2))
        alike = scores >= parameters.min_correlation
        rows, columns = rows[alike], columns[alike]
        covariances = isotropic(np.full(len(rows), noise))
        self._latest = Candidates(rows, columns, found[columns], covariances, np.zeros(len(rows)))
        return self._latest

    def accept(
        self, pyramid: Pyramid, pairs: Ints, prediction: Prediction, parameters: ImmJvParameters
    ) -> None:
        taken = self._latest.take(pairs)
        self._patches[taken.rows] = correlation.sample(pyramid, 0, taken.positions, TRACK_PATCH)
        self.spare_corners = np.delete(self.spare_corners, taken.columns, axis=0)

    @property
    def levels(self) -> Ints:
        return np.zeros(len(self._patches), int)
