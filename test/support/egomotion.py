"""The fits of native/egomotion.cpp, in NumPy."""

import cv2
import numpy as np

from feature_tracker.core.arrays import lengths, median
from feature_tracker.geometry import tuning


def rotation_matrix(vector):
    return cv2.Rodrigues(vector)[0]


def motion_from_points(points, rays):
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


def turn_correction(turned, seen, prior):
    vector, restraint = np.zeros(3), np.linalg.inv(prior)
    weights = _cauchy_weights(_two_point_misses(turned, seen))
    for _ in range(tuning.MOTION_ROUNDS):
        rays = turned @ rotation_matrix(vector).T
        normals = np.cross(rays, seen)
        axes = np.linalg.eigh((normals.T * weights) @ normals)[1]
        across = np.cross(seen, axes[:, 0])
        scales = 1 / np.sqrt((across * across).sum(axis=1) + tuning.EPIPOLE_RADIUS**2)
        misses = normals @ axes[:, 0] * scales
        jacobian = (
            np.concatenate([np.cross(rays, across), normals @ axes[:, 1:]], axis=1).T * scales
        )
        weights = _cauchy_weights(np.abs(misses))
        normal, pull = (jacobian * weights) @ jacobian.T, -(jacobian * weights) @ misses
        eliminating = normal[:3, 3:] @ np.linalg.inv(normal[3:, 3:] + np.eye(2))
        information = normal[:3, :3] - eliminating @ normal[3:, :3]
        pull = pull[:3] - eliminating @ pull[3:] - restraint @ vector
        vector = vector + np.linalg.solve(information + restraint, pull)
    return vector, information, misses


def _two_point_misses(turned, seen):
    normals = np.cross(turned, seen)
    some = normals[:: len(normals) // tuning.TWO_POINT_TRIALS + 1]
    travels = np.cross(some, np.roll(some, len(some) // 2, axis=0))
    travels /= np.sqrt((travels * travels).sum(axis=1))[:, None] + 1e-30
    sines2 = 1 - (travels @ seen.T) ** 2
    misses = np.abs(travels @ normals.T) / np.sqrt(sines2 + tuning.EPIPOLE_RADIUS**2)
    return misses[np.partition(misses, len(seen) // 2)[:, len(seen) // 2].argmin()]


def _cauchy_weights(misses):
    return 1 / (misses**2 + (tuning.CAUCHY_MEDIANS * median(misses)) ** 2 + tuning.LEAST_MISS**2)
