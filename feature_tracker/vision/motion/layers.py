"""Groups of points that move together: the background, and whatever passes before it."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, median, where
from feature_tracker.vision.motion import tuning


@dataclass(frozen=True)
class Layer:
    """A quadratic field of steps, which matches a homography closely over one frame."""

    members: Ints
    coefficients: Floats  # 6 terms x 2
    scatter: float  # variance of the members about the field


class FieldBasis:
    """The terms 1, x, y, x^2, y^2, xy of a field, in coordinates of about -1 to 1."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._centre = np.array([shape[1], shape[0]]) / 2
        self._radius = max(shape[:2]) / 2

    def at(self, points: Floats) -> Floats:
        terms = np.ones((len(points), 6))
        terms[:, 1:3] = (points - self._centre) / self._radius
        terms[:, 3:5] = terms[:, 1:3] ** 2
        terms[:, 5] = terms[:, 1] * terms[:, 2]
        return terms

    def deformation(self, layer: Layer) -> Floats:
        """Return the layer's local affine map at the image's centre."""
        result: Floats = layer.coefficients[1:3].T / self._radius + ((1, 0), (0, 1))
        return result


def find_layers(points: Floats, terms: Floats, steps: Floats, weights: Floats) -> list[Layer]:
    """Peel off the largest group that one smooth field explains, then the next."""
    layers: list[Layer] = []
    free = weights > 0
    while np.count_nonzero(free) >= tuning.FEWEST_MEMBERS and len(layers) < tuning.MOST_LAYERS:
        members = free.copy()
        members[free] = _similar_consensus(points[free], steps[free])
        for _ in range(2):
            coefficients = _fit(terms, steps, weights * members)
            misfit = lengths(terms @ coefficients - steps)
            members, before = free & (misfit < tuning.LAYER_TOLERANCE), members
            if (members == before).all():
                break
        rows = where(members)
        if len(rows) < tuning.FEWEST_MEMBERS:
            break
        layers.append(Layer(rows, coefficients, misfit[rows] @ misfit[rows] / (2 * len(rows))))
        free &= misfit > 2 * tuning.LAYER_TOLERANCE
    return layers


def robust_field(terms: Floats, values: Floats) -> Floats:
    """Fit a field to 2-vectors, of which a minority may be far off."""
    coefficients = _fit(terms, values, np.ones(len(terms)))
    if lengths(terms @ coefficients - values).max() < 2 * tuning.LAYER_TOLERANCE:
        return coefficients
    misfit = lengths(values - (median(values[:, 0]), median(values[:, 1])))
    for _ in range(2):
        coefficients = _fit(terms, values, misfit <= max(median(misfit), tuning.LAYER_TOLERANCE))
        misfit = lengths(terms @ coefficients - values)
    return coefficients


def _similar_consensus(points: Floats, steps: Floats) -> Bools:
    # A full affine map could stretch to cover two narrow strips that move differently.
    _, members = cv2.estimateAffinePartial2D(
        points,
        points + steps,
        ransacReprojThreshold=1.5 * tuning.LAYER_TOLERANCE,
        maxIters=40,
        refineIters=0,
    )
    result: Bools = np.zeros(len(points), bool) if members is None else members.ravel() > 0
    return result


def _fit(terms: Floats, values: Floats, weights: Floats) -> Floats:
    weighted = terms.T * weights
    result: Floats = cv2.solve(weighted @ terms + tuning.FIELD_RIDGE, weighted @ values)[1]
    return result
