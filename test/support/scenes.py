"""Small scenes, and trackers run over them."""

from functools import cache

import cv2
import numpy as np

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.vision.image.pyramid import PyramidPair

SIZE = (320, 240)


@cache
def poster(seed=0, width=640, height=480):
    return textures.poster(np.random.default_rng(seed), width, height)


def gliding(velocity=(1.3, 0.4), start=(160, 120)):
    return lambda t: Pose(start[0] + velocity[0] * t, start[1] + velocity[1] * t)


def pan(count=20, velocity=(1.3, 0.4), seed=0, front=(), **options):
    """A poster that glides past, with other sheets in front of it."""
    sheets = [Sheet(poster(seed), gliding(velocity)), *front]
    return Scene(sheets, count, options.pop("size", SIZE), seed=seed, **options)


def corners_of(image, count=30, margin=30, distance=15):
    grey = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    inner = np.pad(np.ones(np.subtract(grey.shape, 2 * margin), np.uint8), margin)
    return cv2.goodFeaturesToTrack(grey, count, 0.01, distance, mask=inner)[:, 0].astype(float)


def run(tracker, frames, target=None, numbers=None):
    """Return the result of each frame; `numbers` are the frames' places in a 30 Hz stream."""
    frames = list(frames)
    numbers = numbers or range(len(frames))
    first = tracker.start(frames[0], numbers[0] / 30, target)
    pairs = zip(frames[1:], numbers[1:], strict=True)
    return [first, *(tracker.update(frame, number / 30) for frame, number in pairs)]


def follow_corners(method, scene, frames=None, count=30, **parameters):
    """Track the first frame's corners as given points, and compare them with the truth."""
    frames = frames or list(scene.frames())
    tracker = ft.create(method, replenish=False, **parameters)
    return compare_with_scene(run(tracker, frames, corners_of(frames[0], count)), scene)


def blobs(points, size=SIZE, sigma=1.6, noise=0.0, rng=None):
    """Draw identical bright spots at sub-pixel positions."""
    x, y = np.arange(size[0]), np.arange(size[1])
    across = np.exp(-((x - points[:, :1]) ** 2) / (2 * sigma**2))
    down = np.exp(-((y - points[:, 1:]) ** 2) / (2 * sigma**2))
    image = 30 + 190 * np.minimum(down.T @ across, 1)
    if noise:
        image = image + rng.normal(0, noise, image.shape)
    return np.clip(image.round(), 0, 255).astype(np.uint8)


def pair(*images):
    frames = PyramidPair(images[0].shape)
    for image in images:
        frames.push(image)
    return frames
