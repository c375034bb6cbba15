"""The rendered scenes on which box trackers are measured. The target is each scene's second sheet."""

from dataclasses import replace

import cv2
import numpy as np

from feature_tracker.arrays import Floats, Pixels
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_scenes import drifting, jolted
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.trackers.objects.boxes import bounds_of
from feature_tracker.vision.homography import project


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
