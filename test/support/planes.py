"""A 0.30 x 0.20 m card in front of a pinhole camera."""

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.geometry.homography import project

from support.scenes import poster

MATRIX = np.array([[600.0, 0, 320], [0, 600, 240], [0, 0, 1]])
CARD = (0.3, 0.2)


def facing(pitch, yaw):
    """The card's frame has y up and z towards the camera, whose own y is down."""
    return Rotation.from_euler("xy", [180 + pitch, yaw], degrees=True)


def photograph(rotation, position, seed=0):
    """Return an image of the card, and its corners clockwise from the top left."""
    to_metres = np.array([[1e-3, 0, -0.1495], [0, -1e-3, 0.0995], [0, 0, 1]])
    matrix = MATRIX @ np.c_[rotation.as_matrix()[:, :2], position] @ to_metres
    picture = cv2.cvtColor(poster(0, 300, 200), cv2.COLOR_BGR2GRAY)
    image = cv2.warpPerspective(
        cv2.GaussianBlur(picture, (0, 0), 0.8), matrix, (640, 480), borderValue=60
    )
    noisy = image + np.random.default_rng(seed).normal(0, 2, image.shape)
    outline = np.array([[0, 0], [300, 0], [300, 200], [0, 200]]) - 0.5
    return noisy.clip(0, 255).astype(np.uint8), project(matrix, outline)
