"""Scenes with many objects, and a detector that sees them as imperfectly as a real one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, where
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_scenes import drifting
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of, grid_shares, overlap, points_in

WALKER_SIZE = 28, 60
LEAST_SHOWING = 0.5
_SAMPLES = grid_shares(4, 6, (0.8, 0.8))


def walker_picture(rng: np.random.Generator, hue: float) -> Pixels:
    """Paint a patterned coat of a hue from 0 to 1, over legs of any shade."""
    width, height = WALKER_SIZE
    clothes = np.empty((height, width, 3), np.uint8)
    clothes[: height // 2] = 180 * hue, 200, 230
    clothes[height // 2 :] = rng.integers((0, 60, 40), (180, 200, 220))
    pattern = textures.clouds(rng, width, height)[..., None]
    picture = cv2.cvtColor(clothes, cv2.COLOR_HSV2BGR) * (0.85 + 0.12 * pattern)
    result: Pixels = picture.clip(0, 255).astype(np.uint8)
    return result


def walkers(
    rng: np.random.Generator, count: int, camera: Callable[[float], Pose], area: Sequence[float]
) -> list[Sheet]:
    """Return figures that go to and fro in a box around the camera's pose, the nearest last."""

    def path(y: float) -> Callable[[float], Pose]:
        reach = rng.uniform(0.5, 1) * min(area[2] / 2, 200)
        middle = area[0] + rng.uniform(reach, area[2] - reach)
        pace, phase = rng.uniform(1.5, 3) / reach, rng.uniform(0, 2 * np.pi)
        return lambda t: Pose(
            camera(t).x + middle + reach * np.sin(pace * t + phase), camera(t).y + y
        )

    lanes = zip(np.linspace(0, area[3], count), rng.permutation(count) / count, strict=True)
    return [Sheet(walker_picture(rng, hue), path(area[1] + y)) for y, hue in lanes]


def crowd(
    count: int = 8, frames: int = 120, size: tuple[int, int] = (640, 480), seed: int = 0
) -> Scene:
    """Figures that pass each other in a street, before a camera that drifts."""
    rng, (width, height) = np.random.default_rng(seed), size
    camera = drifting(size, seed, reach=25)
    area = 60 - width / 2, 70 - height / 2, width - 120, min(height - 140, 25 * count)
    street = Sheet(textures.street(rng, width + 200, height + 200), camera)
    return Scene([street, *walkers(rng, count, camera, area)], frames, size, colour=True, seed=seed)


def true_boxes(scene: Scene, frame: int, sheets: Sequence[int] = ()) -> dict[int, Floats]:
    """Return the box of each sheet that mostly shows; by default, of all but the backdrop."""
    found = np.array([bounds_of(sheet.corners(frame)) for sheet in scene.sheets])
    boxes = {}
    for index in sheets or range(1, len(found)):
        points = points_in(found[index][None], _SAMPLES)[0]
        showing = ((points >= 0) & (points < scene.size)).all(axis=1)
        for front in index + 1 + where(overlap(found[index], found[index + 1 :]) > 0):
            showing &= scene.sheets[front].clearance(points, frame) > 0
        if showing.mean() >= LEAST_SHOWING:
            boxes[index] = found[index]
    return boxes


@dataclass(frozen=True)
class SimulatedDetector:
    """The same frame always gives the same boxes."""

    scene: Scene
    sheets: Sequence[int] = ()
    noise: float = 0.04
    """As a share of a box's size."""
    miss_rate: float = 0.05
    false_boxes: float = 0.1
    """Per run."""

    def detect(self, frame: int) -> Floats:
        """Return rows of x, y, width, height and score."""
        rng = np.random.default_rng([self.scene.seed, frame, 1])
        true = np.reshape(list(true_boxes(self.scene, frame, self.sheets).values()), (-1, 4))
        true = true[rng.random(len(true)) >= self.miss_rate]
        true += self.noise * np.tile(true[:, 2:], 2) * rng.standard_normal(true.shape)
        places = rng.random((rng.poisson(self.false_boxes), 2)) * np.subtract(self.scene.size, 60)
        false = np.column_stack([places, np.tile(WALKER_SIZE, (len(places), 1))])
        scores = rng.uniform(0.7, 1, len(true)), rng.uniform(0.3, 0.8, len(false))
        return np.column_stack([np.concatenate([true, false]), np.concatenate(scores)])
