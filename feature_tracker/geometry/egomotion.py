"""A camera's small motion between two frames, fitted robustly to rays."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, lengths, median
from feature_tracker.geometry import tuning


def rotation_matrix(vector: Floats) -> Floats:
    return cv2.Rodrigues(vector)[0]


def motion_from_points(points: Floats, rays: Floats) -> tuple[Floats, Floats]:
    """Return R and t, with which R X + t of N earlier points is seen at the normalised `rays`."""
    rotation, translation = np.eye(3), np.zeros(3)
    for _ in range(tuning.MOTION_ROUNDS):
        moved = points @ rotation.T + translation
        near = 1 / np.maximum(moved[:, 2], 1e-3)
        x, y, zero = moved[:, 0] * near, moved[:, 1] * near, 0 * near
        misses = rays - np.stack([x, y], axis=1)
        by_x = [-x * y, 1 + x * x, -y, near, zero, -x * near]
        by_y = [-1 - y * y, x * y, x, zero, near, -y * near]
        jacobian = np.array([by_x, by_y]).transpose(1, 2, 0).reshape(6, -1)
        weighted = jacobian * _cauchy_weights(lengths(misses)).repeat(2)
        step = np.linalg.solve(weighted @ jacobian.T + np.eye(6), weighted @ misses.ravel())
        turn = rotation_matrix(step[:3])
        rotation, translation = turn @ rotation, turn @ translation + step[3:]
    return rotation, translation


@dataclass(frozen=True)
class TurnCorrection:
    """What a rotation lacks, for matches to lie on their epipolar lines."""

    vector: Floats
    information: Floats
    """3 x 3, of that vector from the matches alone, with the direction of travel unknown."""
    misses: Floats
    """The signed angle by which each then misses its line."""


def turn_correction(turned: Floats, seen: Floats, prior: Floats) -> TurnCorrection:
    """Solve t . ((a + d x a) x b) = 0 for a small rotation d and the direction of travel t.

    `turned` and `seen` are unit rays a and b, and `prior` is the covariance of d. It decides where
    the matches cannot, as between a pan and a step to the side before a flat wall.
    """
    vector, restraint = np.zeros(3), np.linalg.inv(prior)
    weights = _cauchy_weights(_two_point_misses(turned, seen))
    for _ in range(tuning.MOTION_ROUNDS):
        rays = turned @ rotation_matrix(vector).T
        normals = _cross(rays, seen)
        axes = np.linalg.eigh((normals.T * weights) @ normals)[1]
        across = _cross(seen, axes[:, 0])
        # Near the epipole every line fits, so the distance from it is bounded there.
        scales = 1 / np.sqrt((across * across).sum(axis=1) + tuning.EPIPOLE_RADIUS**2)
        misses = normals @ axes[:, 0] * scales
        jacobian = np.concatenate([_cross(rays, across), normals @ axes[:, 1:]], axis=1).T * scales
        weights = _cauchy_weights(np.abs(misses))
        normal, pull = (jacobian * weights) @ jacobian.T, -(jacobian * weights) @ misses
        eliminating = normal[:3, 3:] @ np.linalg.inv(normal[3:, 3:] + np.eye(2))
        information = normal[:3, :3] - eliminating @ normal[3:, :3]
        pull = pull[:3] - eliminating @ pull[3:] - restraint @ vector
        vector = vector + np.linalg.solve(information + restraint, pull)
    return TurnCorrection(vector, information, misses)


def _two_point_misses(turned: Floats, seen: Floats) -> Floats:
    """With the rotation known, two matches give the direction of travel. Take the least median."""
    normals = _cross(turned, seen)
    some = normals[:: len(normals) // tuning.TWO_POINT_TRIALS + 1]
    travels = _cross(some, np.roll(some, len(some) // 2, axis=0))
    travels /= np.sqrt((travels * travels).sum(axis=1))[:, None] + 1e-30
    sines2 = 1 - (travels @ seen.T) ** 2
    misses = np.abs(travels @ normals.T) / np.sqrt(sines2 + tuning.EPIPOLE_RADIUS**2)
    result: Floats = misses[np.partition(misses, len(seen) // 2)[:, len(seen) // 2].argmin()]
    return result


def _cauchy_weights(misses: Floats) -> Floats:
    result: Floats = 1 / (
        misses**2 + (tuning.CAUCHY_MEDIANS * median(misses)) ** 2 + tuning.LEAST_MISS**2
    )
    return result


def _cross(a: Floats, b: Floats) -> Floats:
    """A quicker `np.cross`."""
    result: Floats = a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]
    return result
