"""Rendered scenes with what flat pictures lack, and real video has: depth, bending, plain walls."""

from collections.abc import Callable

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_scenes import drifting
from feature_tracker.evaluation.scene import Pose, Ripple, Scene, Sheet

SIZE = (480, 360)
FOCAL_LENGTH = 400.0


def hall_camera(frame: float) -> Floats:
    """Return the camera's x, y and z in metres. It faces along z, and never turns."""
    return np.array([0.012 * frame, 0.25 * np.sin(frame / 25), 0.012 * frame])


def hall(seed: int = 0, count: int = 50) -> Scene:
    """A still scene with true parallax: boards and posts at many depths before a far wall.

    Where their outlines cross what is behind them, there are corners that belong to no surface.
    """
    rng = np.random.default_rng(seed)

    def standing(x: float, y: float, depth: float) -> Callable[[float], Pose]:
        def pose(frame: float) -> Pose:
            across, down, along = hall_camera(frame)
            zoom = depth / (depth - along)
            return Pose(
                (SIZE[0] - 1) / 2 + zoom * (x - FOCAL_LENGTH * across / depth),
                (SIZE[1] - 1) / 2 + zoom * (y - FOCAL_LENGTH * down / depth),
                zoom=zoom,
            )

        return pose

    sheets = [Sheet(textures.street(rng, 620, 460), standing(0, 0, 12))]
    for depth in np.linspace(7, 2.5, 8):
        x, y = rng.uniform((-170, -130), (260, 130))
        post = len(sheets) % 2 == 0
        picture = textures.bark(rng, 24, 520) if post else textures.poster(rng, 110, 80)
        sheets.append(Sheet(picture, standing(x, 0 if post else y, depth)))
    return Scene(sheets, count, SIZE, seed=seed)


def animal(seed: int = 0, count: int = 40) -> Scene:
    """A furry body, the last sheet, that is already walking in the first frame, and that bends."""
    rng = np.random.default_rng(seed)
    body = Sheet(
        textures.fur(rng, 200, 150),
        lambda t: Pose(130 + 5 * t, 190 + 12 * np.sin(t / 3), roll=0.15 * np.sin(t / 5)),
        oval=True,
        ripple=Ripple(height=5, length=60, period=14),
    )
    backdrop = Sheet(textures.street(rng, 620, 460), drifting(SIZE, seed))
    return Scene([backdrop, body], count, SIZE, colour=True, seed=seed)


def bare_room(seed: int = 0, count: int = 40) -> Scene:
    """A plain wall, on which one small picture has all the strong corners."""
    rng = np.random.default_rng(seed)
    wall = textures.plaster(rng, 620, 460)
    wall[120:200, 140:240] = textures.poster(rng, 100, 80)
    return Scene([Sheet(wall, drifting(SIZE, seed))], count, SIZE, noise=0.7, seed=seed)
