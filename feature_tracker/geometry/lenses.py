"""How each lens model bends a ray at x / z, y / z towards or away from the axis.

Each function takes squared radii and the model's coefficients, and returns the factor by which
the point moves, with its derivative by the squared radius.
"""

from collections.abc import Callable, Sequence

import numpy as np

from feature_tracker.core.arrays import Floats


def _rational(squares: Floats, coefficients: Sequence[float]) -> tuple[Floats, Floats]:
    """Brown's polynomial, over a second one where OpenCV's rational model has it."""
    k1, k2, _, _, k3, k4, k5, k6 = coefficients[:8]
    s = squares
    factor, slope = 1 + s * (k1 + s * (k2 + s * k3)), k1 + s * (2 * k2 + s * (3 * k3))
    if k4 or k5 or k6:
        below = 1 + s * (k4 + s * (k5 + s * k6))
        factor = factor / below
        slope = (slope - factor * (k4 + s * (2 * k5 + s * (3 * k6)))) / below
    return factor, slope


def _equidistant(squares: Floats, coefficients: Sequence[float]) -> tuple[Floats, Floats]:
    """Kannala and Brandt, "A Generic Camera Model and Calibration Method"."""
    k1, k2, k3, k4 = coefficients[:4]
    squares = np.maximum(squares, 1e-12)
    radii = np.sqrt(squares)
    angles = np.arctan(radii)
    t = angles * angles
    factor = angles * (1 + t * (k1 + t * (k2 + t * (k3 + t * k4)))) / radii
    slope = (1 + t * (3 * k1 + t * (5 * k2 + t * (7 * k3 + t * 9 * k4)))) / (1 + squares)
    return factor, (slope - factor) / (2 * squares)


def _double_sphere(squares: Floats, coefficients: Sequence[float]) -> tuple[Floats, Floats]:
    """Usenko, Demmel and Cremers, "The Double Sphere Camera Model", at z = 1."""
    xi, alpha = coefficients[:2]
    first = np.sqrt(squares + 1)
    shifted, rise = xi * first + 1, xi / (2 * first)
    second = np.sqrt(squares + shifted**2)
    factor = 1 / (alpha * second + (1 - alpha) * shifted)
    return factor, -(factor**2) * (alpha * (0.5 + shifted * rise) / second + (1 - alpha) * rise)


def _extended_unified(squares: Floats, coefficients: Sequence[float]) -> tuple[Floats, Floats]:
    """Khomutenko, Garcia and Martinet, "An Enhanced Unified Camera Model", at z = 1."""
    alpha, beta = coefficients[:2]
    root = np.sqrt(beta * squares + 1)
    factor = 1 / (alpha * root + 1 - alpha)
    return factor, -(factor**2) * alpha * beta / (2 * root)


RADIAL_MODELS: dict[str, Callable[[Floats, Sequence[float]], tuple[Floats, Floats]]] = {
    "plumb_bob": _rational,
    "rational_polynomial": _rational,
    "equidistant": _equidistant,
    "double_sphere": _double_sphere,
    "eucm": _extended_unified,
}
TANGENTIAL_MODELS = ("plumb_bob", "rational_polynomial")
"""Their third and fourth coefficients are Brown's p1 and p2."""
