"""A room in three dimensions, ray-cast through any calibration: for stereo, depth and a gyro."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats, Pixels, where
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.evaluation import textures
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.poses import inverted, rigid

Path3d = Callable[[float], tuple[Floats, Floats]]
"""From a time to the camera's rotation vector and place in the room."""

_TEXELS = 512
_SUBPIXELS = 2
_CACHED_RAYS = 16_000
"""So many rays are cast at once, since their arrays then stay in the processor's cache."""


@dataclass(frozen=True)
class Panel:
    """A painted rectangle, from its corner along two edges at right angles. Metres."""

    corner: tuple[float, float, float]
    across: tuple[float, float, float]
    down: tuple[float, float, float]
    texture: Pixels


class Room:
    """The room's axes are those of a camera at rest: x right, y down, z ahead."""

    def __init__(
        self, panels: list[Panel], calibration: Calibration, path: Path3d, noise: float = 3.0
    ) -> None:
        self.panels, self.calibration, self._path, self._noise = panels, calibration, path, noise
        self._rng = np.random.default_rng(0)

    def left(self, time: float) -> Pixels:
        return self._picture(self.calibration.left, *self._pose(time))

    def right(self, time: float) -> Pixels:
        """The second camera is exposed differently, as most are."""
        calibration, (rotation, place) = self.calibration, self._pose(time)
        assert calibration.right
        rotation = rotation @ np.reshape(calibration.rotation, (3, 3)).T
        picture = self._picture(
            calibration.right, rotation, place - rotation @ calibration.translation
        )
        return cv2.convertScaleAbs(picture, alpha=0.7, beta=15)

    def depth(self, time: float, noise: float = 0.0) -> Floats:
        """`noise` is that of the inverse depth. It is smooth, as that of real sensors is."""
        width, height = self.calibration.image_size
        depths = self.points(time, _pixel_grid(width, height, 1))[:, 2].reshape(height, width)
        errors = textures.clouds(self._rng, width, height, finest=8)
        result: Floats = (1 / (1 / depths + noise * errors / errors.std())).astype(np.float32)
        return result

    def gyro(self, start: float, end: float, rate: float = 200.0) -> Floats:
        """Return the samples after `start` and up to `end`, in the IMU's axes and on its clock."""
        times = np.arange(np.floor(start * rate + 1e-6) + 1, end * rate + 1e-6) / rate
        moments = times - self.calibration.time_shift
        before, after = (
            Rotation.from_rotvec([self._path(moment + step)[0] for moment in moments])
            for step in (-1e-4, 1e-4)
        )
        mount = np.reshape(self.calibration.camera_from_imu or np.eye(3), (3, 3))
        return np.column_stack([times, (before.inv() * after).as_rotvec() / 2e-4 @ mount])

    def points(self, time: float, pixels: Floats) -> Floats:
        """Return what the left camera sees at these pixels, in its own frame."""
        rays, (rotation, place) = (
            camera_of(self.calibration.left).directions(pixels),
            self._pose(time),
        )
        result: Floats = rays * self._cast(place, rays @ rotation.T)[0][:, None]
        return result

    def carried(self, points: Floats, start: float, end: float) -> Floats:
        """Return still points of the camera's frame at `start` in its frame at `end`."""
        (first, origin), (second, place) = self._pose(start), self._pose(end)
        result: Floats = (points @ first.T + origin - place) @ second
        return result

    def pose(self, time: float) -> Floats:
        """Return the 4 x 4 pose of the left camera in its own frame at the time 0."""
        result: Floats = inverted(rigid(*self._pose(0))) @ rigid(*self._pose(time))
        return result

    def _pose(self, time: float) -> tuple[Floats, Floats]:
        vector, place = self._path(time)
        return Rotation.from_rotvec(vector).as_matrix(), place

    def _picture(self, lens: Intrinsics, rotation: Floats, place: Floats) -> Pixels:
        width, height = lens.image_size
        _, texels = self._cast(place, _rays(lens) @ rotation.T)
        atlas = np.concatenate([panel.texture for panel in self.panels]).astype(np.float32)
        places = texels.reshape(height * _SUBPIXELS, -1, 2).astype(np.float32)
        fine = cv2.remap(atlas, places[..., 0], places[..., 1], cv2.INTER_LINEAR)
        image = cv2.resize(
            cv2.GaussianBlur(fine, (0, 0), 0.9), (width, height), interpolation=cv2.INTER_AREA
        )
        noisy: Floats = image + self._rng.normal(0, self._noise, image.shape)
        return noisy.clip(0, 255).round().astype(np.uint8)

    def _cast(self, origin: Floats, rays: Floats) -> tuple[Floats, Floats]:
        """Return each ray's range, and where it lands in the panels' stacked textures."""
        blocks = np.array_split(rays, len(rays) // _CACHED_RAYS + 1)
        ranges, texels = zip(*(self._cast_block(origin, block) for block in blocks), strict=True)
        return np.concatenate(ranges), np.concatenate(texels)

    def _cast_block(self, origin: Floats, rays: Floats) -> tuple[Floats, Floats]:
        ranges, texels = np.full(len(rays), np.inf), np.zeros((len(rays), 2))
        for index, panel in enumerate(self.panels):
            axes = np.array([panel.across, panel.down, np.cross(panel.across, panel.down)])
            into = np.linalg.inv(axes)
            start, (u, v, w) = (origin - panel.corner) @ into, into.T @ rays.T
            with np.errstate(all="ignore"):
                reach = -start[2] / w
                u, v = start[0] + reach * u, start[1] + reach * v
            hit = where(
                (reach > 0) & (reach < ranges) & (np.maximum(abs(u - 0.5), abs(v - 0.5)) <= 0.5)
            )
            ranges[hit] = reach[hit]
            texels[hit] = np.stack([u[hit], v[hit]], axis=1) * (_TEXELS - 1) + (0, index * _TEXELS)
        return np.where(np.isfinite(ranges), ranges, np.nan), texels


def warehouse(seed: int = 0) -> list[Panel]:
    """Return walls and a floor out to 9 m, and two boards that stand before them at 1.5 and 3 m."""
    rng = np.random.default_rng(seed)
    shapes = [
        ((-7, -9, 9), (14, 0, 0), (0, 14, 0)),
        ((-5, 1.4, 0), (10, 0, 0), (0, 0, 9)),
        ((-5, -8, -2), (0, 0, 11), (0, 11, 0)),
        ((5, -8, -2), (0, 0, 11), (0, 11, 0)),
        ((-1.0, -0.3, 1.4), (0.8, 0, 0.3), (0, 1.7, 0)),
        ((0.8, -1.2, 3.2), (1.6, 0, -0.5), (0, 2.6, 0)),
    ]
    return [Panel(*shape, painted(textures.poster(rng, _TEXELS, _TEXELS))) for shape in shapes]


def painted(picture: Pixels) -> Pixels:
    """Return a BGR picture as a panel's texture."""
    return cv2.resize(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), (_TEXELS, _TEXELS))


def stroll(time: float) -> tuple[Floats, Floats]:
    """Walk sideways and ahead, and look about a little."""
    return 0.06 * np.sin(np.array([2.0, 3.0, 2.5]) * time), np.array([0.4, -0.05, 0.2]) * time


def shake(time: float) -> tuple[Floats, Floats]:
    """Swing the camera by 12 degrees each way, three times a second."""
    return np.array([0.08, 0.2, 0.12]) * np.sin(np.array([23.0, 19.0, 17.0]) * time), stroll(time)[
        1
    ] / 4


@lru_cache(maxsize=2)
def _rays(lens: Intrinsics) -> Floats:
    return camera_of(lens).directions(_pixel_grid(*lens.image_size, _SUBPIXELS))


def _pixel_grid(width: int, height: int, subpixels: int) -> Floats:
    x, y = ((np.arange(side * subpixels) + 0.5) / subpixels - 0.5 for side in (width, height))
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
