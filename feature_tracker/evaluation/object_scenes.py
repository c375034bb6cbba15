"""The rendered scenes on which object trackers are measured. The second sheet is the target."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_scenes import drifting, jolted
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of
from feature_tracker.geometry.homography import project


def toy(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint something with a yellow middle in a red rim, and markings of its own."""
    image = np.full((height, width, 3), (30, 30, 215), np.uint8)
    cv2.ellipse(
        image, ((width / 2, height / 2), (0.62 * width, 0.62 * height), 0), (40, 215, 240), -1
    )
    return cv2.addWeighted(image, 0.75, textures.poster(rng, width, height), 0.25, 0)


def true_box(scene: Scene, frame: int) -> Floats:
    """Return the target's bounds, or NaN while more than half of it cannot be seen."""
    target = scene.sheets[1]
    grid = np.stack(np.meshgrid(*np.linspace(0.15, 0.85, 6)[None].repeat(2, 0)), axis=-1)
    samples = project(target.homography(0), grid.reshape(-1, 2) * target.size)
    seen = scene.trace(samples, 0, frame).visible.mean() >= 0.5
    return bounds_of(target.corners(frame)) if seen else np.full(4, np.nan)


def object_scenes(seed: int = 0, count: int = 120) -> dict[str, Scene]:
    """Return scenes by name, each with one difficulty."""
    rng, size = np.random.default_rng(seed), (640, 480)
    street, picture = textures.street(rng, 880, 680), toy(rng, 70, 56)
    backdrop = Sheet(street, drifting(size, seed, reach=15))
    pillar = Sheet(textures.bark(rng, 130, 520), lambda t: Pose(330, 240))

    def crossing(t: float) -> Pose:
        return Pose(90 + 460 * t / count, 260 + 15 * np.sin(t / 15))

    def approaching(t: float) -> Pose:
        return replace(crossing(t / 2 + count / 4), zoom=0.6 * 5 ** (t / count))

    def turning(t: float) -> Pose:
        return replace(crossing(t), zoom=1.4, aspect=1 - 0.5 * np.sin(np.pi * t / count))

    def returning(t: float) -> Pose:
        return Pose(480 + 330 * np.sin(np.pi * t / count), 120 + 260 * t / count)

    def scene(*sheets: Sheet) -> Scene:
        return Scene([backdrop, *sheets], count, size, colour=True, seed=seed)

    target = Sheet(picture, crossing, oval=True)
    twin = Sheet(picture, lambda t: Pose(200 + t / 4, 150), oval=True)
    return {
        "pillar": scene(target, pillar),
        "grey_pillar": replace(scene(target, pillar), colour=False),
        "twin": scene(target, twin, pillar),
        "approaching": scene(replace(target, pose=approaching)),
        "turning": scene(replace(target, pose=turning)),
        "returning": scene(replace(target, pose=returning)),
        "erratic": replace(
            scene(replace(target, pose=jolted(crossing, seed, 9))),
            shutter=0.5,
            gain=lambda k: 1 - 0.5 * np.sin(np.pi * k / count),
        ),
    }


def plane_scenes(seed: int = 0, count: int = 90) -> dict[str, Scene]:
    """Return scenes with a printed card before a street."""
    rng = np.random.default_rng(seed)
    backdrop = Sheet(textures.street(rng, 880, 680), drifting((640, 480), seed, reach=15))
    picture, held = textures.poster(rng, 240, 170), drifting((640, 480), seed + 1, reach=25)
    board = textures.bark(rng, 340, 520)

    def swinging(t: float) -> Pose:
        share = t / count
        return replace(
            held(t), roll=1.6 * share, zoom=1 + 0.5 * np.sin(6 * share), tilt=(2e-3 * share, 0)
        )

    def leaving(t: float) -> Pose:
        return replace(held(t), x=320 + 310 * np.sin(np.pi * max(t, 0) / count) ** 2)

    def sweeping(t: float) -> Pose:
        return Pose(320 + 900 * np.cos(2 * np.pi * t / count) ** 3, 240)

    def scene(pose: Callable[[float], Pose], *front: Sheet) -> Scene:
        return Scene([backdrop, Sheet(picture, pose), *front], count, seed=seed)

    return {
        "swinging": scene(swinging),
        "shaking": replace(scene(jolted(held, seed, 8)), shutter=0.4),
        "half_out": replace(scene(jolted(leaving, seed, 1.5)), shutter=0.7),
        "hidden_twice": scene(held, Sheet(board, sweeping)),
        "night": replace(scene(held), noise=6.0, gain=lambda k: (0.5, 0.25)[k // 20 % 2]),
    }
