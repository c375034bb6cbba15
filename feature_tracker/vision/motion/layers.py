"""Groups of points that move together: the background, and whatever passes before it."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, where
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
        found = _native.fit_layer(
            points, terms, steps, weights * free, tuning.FIELD_RIDGE, tuning.LAYER_TOLERANCE
        )
        rows = where(free & (found.misfits < tuning.LAYER_TOLERANCE))
        if len(rows) < tuning.FEWEST_MEMBERS:
            break
        misfits = found.misfits[rows]
        layers.append(Layer(rows, found.coefficients, misfits @ misfits / (2 * len(rows))))
        free &= found.misfits > 2 * tuning.LAYER_TOLERANCE
    return layers


def robust_field(terms: Floats, values: Floats) -> Floats:
    """Fit a field to 2-vectors, of which a minority may be far off."""
    return _native.fit_field(terms, values, tuning.FIELD_RIDGE, tuning.LAYER_TOLERANCE)
