"""The rendered scenes on which point trackers are measured."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from feature_tracker.core.arrays import Array
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.scene import Pose, Scene, Sheet

Path = Callable[[float], Pose]


def drifting(size: tuple[int, int], seed: int, reach: float = 40.0) -> Path:
    """A hand-held camera's slow wandering."""
    a, b, c = np.random.default_rng([seed, 1]).uniform(0, 2 * np.pi, 3)
    return lambda t: Pose(
        size[0] / 2 + reach * np.sin(t / 16 + a),
        size[1] / 2 + 0.6 * reach * np.sin(t / 12 + b),
        roll=0.03 * np.sin(t / 21 + c),
    )


def jolted(path: Path, seed: int, strength: float) -> Path:
    """Add an independent jump of `strength` pixels in every frame after the fifth."""

    def offset(frame: int) -> Array:
        return np.random.default_rng([seed, 2, abs(frame)]).normal(0, strength * (frame > 5), 3)

    def pose(t: float) -> Pose:
        # Moving straight through each exposure keeps the blur centred on the true position.
        frame = round(t)
        x, y, roll = offset(frame) + (t - frame) * (offset(frame) - offset(frame - 1))
        steady = path(t)
        return replace(steady, x=steady.x + x, y=steady.y + y, roll=steady.roll + roll / 1000)

    return pose


def point_scenes(
    seed: int = 0, size: tuple[int, int] = (640, 480), count: int = 90
) -> dict[str, Scene]:
    """Return scenes by name, each with one difficulty."""
    rng = np.random.default_rng(seed)
    width, height = size
    street = textures.street(rng, width + 240, height + 200)
    poster = textures.poster(rng, width + 240, height + 200)
    bricks = textures.bricks(rng, width + 240, height + 200)
    drift = drifting(size, seed)

    def crossing(picture: Array, bob: float = 0.0) -> Sheet:
        start, distance = width + picture.shape[1] / 2 + 20, width + picture.shape[1] + 40
        return Sheet(
            picture,
            lambda t: Pose(start - distance * t / (0.7 * count), height / 2 + bob * np.sin(t / 6)),
        )

    def approaching(t: float) -> Pose:
        share = t / count
        return replace(drift(t), roll=0.7 * share, zoom=1 + 0.6 * share, tilt=(5e-4 * share, 0))

    def scene(*sheets: Sheet) -> Scene:
        return Scene(sheets, count, size, seed=seed)

    calm = Sheet(street, drift)
    return {
        "calm": scene(calm),
        "shaking": replace(scene(Sheet(street, jolted(drift, seed, 10))), shutter=0.25),
        "approaching": scene(Sheet(poster, approaching)),
        "exposure": replace(scene(calm), gain=lambda k: (1.0, 0.45, 1.2, 0.7)[k // 11 % 4]),
        "night": replace(
            scene(Sheet(poster, jolted(drift, seed, 4))), noise=6.0, shutter=0.6, gain=lambda k: 0.5
        ),
        "bricks": scene(Sheet(bricks, jolted(drift, seed, 5))),
        "tree": scene(calm, crossing(textures.bark(rng, width // 8, height + 40))),
        "lorry": scene(calm, crossing(textures.poster(rng, 2 * width // 3, height + 40))),
        "carried": scene(calm, crossing(textures.poster(rng, width // 3, height // 3), bob=50)),
    }


def u_turn(seed: int = 0) -> Scene:
    """The manoeuvre of Marimon et al.: 113 slow frames along a wall, then 16 fast ones back."""
    slow, turn = 113, np.clip((np.arange(130) - 112) / 9, 0, 1)
    speed, heading = 0.8 + 4.0 * turn, np.pi * turn
    steps = speed[:, None] * np.stack([np.cos(heading), np.sin(heading)], axis=1)
    path = np.cumsum(steps, axis=0) + (110, 100)
    picture = textures.poster(np.random.default_rng(seed), 560, 400)
    return Scene(
        [Sheet(picture, lambda t: Pose(*path[round(t)]))], slow + 16, (320, 240), seed=seed
    )


def demo_scene(count: int = 180) -> Scene:
    """A street, a tree that passes close by, a carried sign, and a camera that is knocked once."""
    rng = np.random.default_rng(3)
    drift = drifting((640, 480), 3, reach=45)

    def camera(t: float) -> Pose:
        knock = float(np.clip(t - 120, 0, 2) / 2 * np.exp(-max(t - 122, 0) / 25))
        steady = drift(t)
        return replace(steady, x=steady.x - 60 * knock, y=steady.y + 35 * knock - 20)

    def seen_from_camera(x: float, y: float, t: float, roll: float = 0.0) -> Pose:
        return Pose(camera(t).x + x, camera(t).y + y, camera(t).roll + roll)

    sign, trunk = textures.poster(rng, 96, 72), textures.bark(rng, 130, 760)
    sheets = [
        Sheet(textures.street(rng, 940, 660), camera),
        Sheet(sign, lambda t: seen_from_camera(1.9 * t - 170, 130, t, 0.08 * np.sin(t / 9))),
        Sheet(trunk, lambda t: seen_from_camera(520 - 8 * t, 0, t)),
    ]
    return Scene(sheets, count, colour=True)
