"""How good a tracked box is, by the one-pass measures of Wu, Lim and Yang's benchmark."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, lengths
from feature_tracker.evaluation.scores import Curve, Scores, calibration_curve, mean, percent
from feature_tracker.geometry.boxes import overlap
from feature_tracker.geometry.covariances import CHI2_95, mahalanobis2

OVERLAPS = np.linspace(0, 1, 21)
PRECISION_PX = 20


@dataclass(frozen=True)
class BoxComparison:
    """One row per frame."""

    boxes: Floats
    visible: Bools
    covariances: Floats
    truth: Floats
    """NaN where the target is absent."""

    def scores(self) -> Scores:
        present, overlaps = self._present, self._overlaps
        return {
            "success": mean(np.array(self._success())),
            "precision": percent(lengths(self._offsets[present]) <= PRECISION_PX),
            "absent": percent(~self.visible[~present]),
            "false_claim": percent(self.visible & (overlaps < 0.1)),
            "false_loss": percent(~self.visible & (overlaps > 0.5)),
            "in_95": percent(self._distances2() < CHI2_95),
        }

    def curves(self) -> list[Curve]:
        limits, errors = np.arange(51.0), lengths(self._offsets[self._present])
        within = [percent(errors <= limit) for limit in limits]
        return [
            Curve("Success", "overlap", "frames above it (%)", OVERLAPS, self._success()),
            Curve("Precision", "centre error (px)", "frames within it (%)", limits, within),
            calibration_curve(self._distances2()),
        ]

    @property
    def _present(self) -> Bools:
        result: Bools = np.isfinite(self.truth[:, 0])
        return result

    @property
    def _overlaps(self) -> Floats:
        return np.nan_to_num(overlap(self.boxes, self.truth))

    @property
    def _offsets(self) -> Floats:
        difference = self.boxes - self.truth
        result: Floats = difference[:, :2] + difference[:, 2:] / 2
        return result

    def _success(self) -> list[float]:
        overlaps = self._overlaps[self._present]
        return [percent(overlaps > least) for least in OVERLAPS]

    def _distances2(self) -> Floats:
        rows = self.visible & self._present
        return mahalanobis2(self._offsets[rows], self.covariances[rows])


def corner_errors(corners: Floats, truth: Floats) -> Floats:
    """Return the root mean square distance of the four corners, per later frame that has truth."""
    errors: Floats = np.sqrt((lengths(corners - truth) ** 2).mean(axis=1))[1:]
    return errors[np.isfinite(errors)]


def corner_scores(errors: Floats) -> Scores:
    typical = float(np.median(errors)) if len(errors) else np.nan
    return {
        "within_5px": percent(errors < 5),
        "within_1px": percent(errors < 1),
        "error_px": typical,
    }


def corner_curve(errors: Floats) -> Curve:
    limits = np.geomspace(0.05, 50, 100)
    within = [percent(errors < limit) for limit in limits]
    return Curve("Corners", "error (px)", "frames within it (%)", limits, within, log_x=True)
