"""Rendered figures whose joints are known exactly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.scene import Pose, Scene, Sheet

Joints = dict[str, Floats]
Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Puppet:
    """A rendered figure, and its joints as a function of the frame number."""

    scene: Scene
    joints: Callable[[float], Joints]


def walker(
    seed: int = 0, count: int = 60, period: float = 30.0, size: tuple[int, int] = (480, 300)
) -> Puppet:
    """A person from the side, whose legs, in trousers of one colour, cross twice a period."""

    def joints(t: float) -> Joints:
        phase = 2 * np.pi * t / period + np.pi / 2
        belly = np.array(
            [size[0] / 2 - 150 + 120 * t / period, size[1] / 2 - 5 + 2 * np.cos(2 * phase)]
        )
        pose = {"belly": belly, "neck": belly + (2, -52), "face": belly + (6, -72)}
        for side, sign in (("r", 1), ("l", -1)):
            swing, lift = sign * np.sin(phase), max(sign * np.cos(phase), 0)
            shoulder, hip = pose["neck"] + (0, 8), belly + (0, 14)
            elbow, knee = (
                shoulder + _down(32, -0.6 * swing),
                hip + _down(46, 0.5 * swing + 0.3 * lift),
            )
            wrist, ankle = (
                elbow + _down(30, 0.5 - 0.7 * swing),
                knee + _down(46, 0.5 * swing - 0.6 * lift),
            )
            places = {
                "shoulder": shoulder,
                "hip": hip,
                "elbow": elbow,
                "knee": knee,
                "wrist": wrist,
                "ankle": ankle,
            }
            pose |= {f"{side}_{name}": place for name, place in places.items()}
        return pose

    trousers, shirt, sleeve, skin = (120, 60, 30), (40, 50, 190), (40, 120, 205), (110, 145, 200)
    legs = [
        (f"{s}_{a}", f"{s}_{b}", w, trousers)
        for s in "lr"
        for a, b, w in (("hip", "knee", 18), ("knee", "ankle", 14))
    ]
    arms = [
        (f"{s}_{a}", f"{s}_{b}", w, c)
        for s in "lr"
        for a, b, w, c in (("shoulder", "elbow", 12, sleeve), ("elbow", "wrist", 10, skin))
    ]
    parts = [*legs, ("belly", "neck", 32, shirt), ("neck", "face", 20, skin), *arms]
    return _puppet(joints, parts, seed, count, size)


def robot_arm(seed: int = 0, count: int = 60, foreshortening: float = 0.0) -> Puppet:
    """Three links that swing. With `foreshortening` 1, the last one points at the camera midway."""

    def joints(t: float) -> Joints:
        base = np.array([150.0, 250])
        elbow = base + _down(110, np.pi - 0.3 + 0.4 * np.sin(t / 14 + seed))
        wrist = elbow + _down(90, 1.9 + 0.6 * np.sin(t / 10))
        reach = 64 * (1 - foreshortening * np.sin(np.pi * t / count) ** 2) + 1e-3
        return {
            "base": base,
            "elbow": elbow,
            "wrist": wrist,
            "tool": wrist + _down(reach, 1.2 + 0.8 * np.sin(t / 8)),
        }

    parts = [
        ("base", "elbow", 27, (20, 120, 240)),
        ("elbow", "wrist", 22, (30, 200, 240)),
        ("wrist", "tool", 17, (200, 80, 30)),
    ]
    return _puppet(joints, parts, seed, count, (480, 300))


def _down(length: float, angle: float) -> Floats:
    """Return a vector turned forwards by `angle` from straight down."""
    return np.array([length * np.sin(angle), length * np.cos(angle)])


def _puppet(
    joints: Callable[[float], Joints],
    parts: Sequence[tuple[str, str, int, Colour]],
    seed: int,
    count: int,
    size: tuple[int, int],
) -> Puppet:
    """`parts` are links from back to front, with width and colour."""
    rng = np.random.default_rng(seed)
    wall = 225 + 12 * textures.clouds(rng, *size)[..., None] * (1.0, 1.1, 0.9)
    sheets = [
        Sheet(
            wall.clip(0, 255).astype(np.uint8), lambda t: Pose((size[0] - 1) / 2, (size[1] - 1) / 2)
        )
    ]
    for start, end, width, colour in parts:
        length = round(float(np.linalg.norm(joints(0)[end] - joints(0)[start]))) + width

        def pose(
            t: float, start: str = start, end: str = end, length: int = length, width: int = width
        ) -> Pose:
            a, b = joints(t)[start], joints(t)[end]
            x, y = (a + b) / 2
            return Pose(
                x,
                y,
                float(np.arctan2(*(b - a)[::-1])),
                aspect=(float(np.hypot(*(b - a))) + width) / length,
            )

        sheets.append(Sheet(_cloth(rng, length, width, colour), pose, oval=True))
    return Puppet(Scene(sheets, count, size, colour=True, seed=seed), joints)


def _cloth(rng: np.random.Generator, length: int, width: int, colour: Colour) -> Pixels:
    shaded = (1 + 0.13 * textures.clouds(rng, length, width)[..., None]) * colour
    return cv2.GaussianBlur(shaded.clip(0, 255).astype(np.uint8), (0, 0), 0.8)
