"""Groups of points that move together: the background, and whatever passes before it."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.arrays import Bools, Floats, lengths

FEWEST_MEMBERS = 6
MOST_LAYERS = 3
TOLERANCE = 0.8
"""Pixels by which a member's step may differ from its layer's."""

# Curvature is only believed where points support it, so that a layer seen in one strip of the
# image still extrapolates well behind an occluder.
_RIDGE = np.diag([1e-9, 1e-3, 1e-3, 0.1, 0.1, 0.1])


@dataclass(frozen=True)
class Layers:
    """Quadratic fields of steps, which match a homography closely over one frame."""

    coefficients: Floats
    """Layers x 6 terms x 4: this frame's step (x, y), then the step that had been expected."""
    scatter: Floats
    """Per layer, the variance of its members about the field."""
    centre: Floats

    def __len__(self) -> int:
        return len(self.coefficients)

    def steps(self, points: Floats) -> tuple[Floats, Floats]:
        """Return every layer's actual and expected step at the points, each layers x N x 2."""
        fields = _terms(points, self.centre) @ self.coefficients
        return fields[..., :2], fields[..., 2:]

    def deformations(self) -> Floats:
        """Return each layer's local affine map (layers x 2 x 2) at the image's centre."""
        gradients = self.coefficients[:, 1:3, :2].swapaxes(1, 2) / self.centre.max()
        result: Floats = np.eye(2) + gradients
        return result


def find_layers(
    points: Floats, steps: Floats, expected: Floats, shape: tuple[int, ...]
) -> Layers:
    """Peel off the largest group that one smooth field explains, then the next."""
    centre = np.array([shape[1], shape[0]]) / 2
    terms, values = _terms(points, centre), np.concatenate([steps, expected], axis=1)
    coefficients, scatter = [], []
    while len(points) >= FEWEST_MEMBERS and len(coefficients) < MOST_LAYERS:
        members = _affine_consensus(points, values[:, :2])
        for _ in range(2):
            fitted = _fit(terms[members], values[members])
            misfit = lengths(terms @ fitted[:, :2] - values[:, :2])
            members = misfit < TOLERANCE
        if np.count_nonzero(members) < FEWEST_MEMBERS:
            break
        # A member whose past step was unusual, such as a new track, must not bend the field.
        surprise = lengths(terms[members] @ fitted[:, 2:] - values[members, 2:])
        if surprise.max() > TOLERANCE:
            usual = np.flatnonzero(members)[surprise <= max(np.median(surprise), TOLERANCE)]
            fitted[:, 2:] = _fit(terms[usual], values[usual, 2:])
        coefficients.append(fitted)
        scatter.append(np.mean(misfit[members] ** 2) / 2)
        rest = misfit > 2 * TOLERANCE
        points, terms, values = points[rest], terms[rest], values[rest]
    return Layers(np.reshape(coefficients, (-1, 6, 4)), np.array(scatter), centre)


def _affine_consensus(points: Floats, steps: Floats) -> Bools:
    _, members = cv2.estimateAffine2D(
        points, points + steps, ransacReprojThreshold=1.5 * TOLERANCE, maxIters=60, refineIters=0
    )
    return np.zeros(len(points), bool) if members is None else members.ravel() > 0


def _terms(points: Floats, centre: Floats) -> Floats:
    terms = np.ones((len(points), 6))
    terms[:, 1:3] = (points - centre) / centre.max()
    terms[:, 3:5] = terms[:, 1:3] ** 2
    terms[:, 5] = terms[:, 1] * terms[:, 2]
    return terms


def _fit(terms: Floats, values: Floats) -> Floats:
    return np.linalg.solve(terms.T @ terms + _RIDGE, terms.T @ values)
