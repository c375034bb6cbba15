"""How good tracked joints are."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, lengths
from feature_tracker.core.names import plain_name
from feature_tracker.evaluation.scores import Curve, Scores, calibration_curve, percent
from feature_tracker.geometry.covariances import CHI2_95, mahalanobis2

LIMB_ENDS = ("wrist", "ankle")


@dataclass(frozen=True)
class JointComparison:
    """Frames x joints; the first frame, which was given, is not scored."""

    names: list[str]
    positions: Floats
    covariances: Floats
    truth: Floats
    """NaN where it is not known."""

    def scores(self) -> Scores:
        known, errors = self._known, self._errors
        ends = np.array([plain_name(name).endswith(LIMB_ENDS) for name in self.names])
        return {
            "pck": percent(errors[known] < 0.1 * self._size),
            "pck_ends": percent(errors[known & ends] < 0.1 * self._size),
            "error_px": float(np.median(errors[known])) if known.any() else np.nan,
            "in_95": percent(self._distances2 < CHI2_95),
        }

    def curves(self) -> list[Curve]:
        shares, errors = np.linspace(0, 0.3, 61), self._errors[self._known] / self._size
        within = [percent(errors < share) for share in shares]
        return [
            Curve("Joints", "error over the figure's size", "joints within it (%)", shares, within),
            calibration_curve(self._distances2),
        ]

    @property
    def _known(self) -> Floats:
        result: Floats = np.isfinite(self.truth[1:].sum(axis=2))
        return result

    @property
    def _errors(self) -> Floats:
        return lengths(self.positions - self.truth)[1:]

    @property
    def _distances2(self) -> Floats:
        return mahalanobis2(self.positions - self.truth, self.covariances)[1:][self._known]

    @property
    def _size(self) -> float:
        """The longer side of the true joints' bounds, in a typical frame."""
        sides = (np.fmax.reduce(self.truth, axis=1) - np.fmin.reduce(self.truth, axis=1)).max(
            axis=1
        )
        return float(np.median(sides[np.isfinite(sides)])) if np.isfinite(sides).any() else np.nan
