"""The fits of native/egomotion.cpp, in NumPy."""

import cv2
import numpy as np

from feature_tracker.core.arrays import median
from feature_tracker.geometry import tuning


def rotation_matrix(vector):
    return cv2.Rodrigues(vector)[0]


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
