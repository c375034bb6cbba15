"""Pictures moving before a camera, with the exact path of every point on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Pixels
from feature_tracker.geometry.homography import project

UNCLEAR_MARGIN = 7.0
"""Pixels around an outline or the image's border in which a point is neither seen nor hidden."""


@dataclass(frozen=True)
class Pose:
    """Where a picture's centre is in the image, and how the picture is turned there."""

    x: float
    y: float
    roll: float = 0.0
    zoom: float = 1.0
    tilt: tuple[float, float] = (0.0, 0.0)
    """The perspective terms of the homography, per pixel."""
    aspect: float = 1.0


@dataclass(frozen=True)
class Ripple:
    """Two waves that travel over a picture. Each is a shear, and so can be undone exactly."""

    height: float
    length: float
    period: float
    """In frames."""

    def bent(self, points: Floats, frame: float) -> Floats:
        y = points[..., 1] + self._wave(points[..., 0], frame)
        return np.stack([points[..., 0] + self._wave(y, frame), y], axis=-1)

    def unbent(self, points: Floats, frame: float) -> Floats:
        x = points[..., 0] - self._wave(points[..., 1], frame)
        return np.stack([x, points[..., 1] - self._wave(x, frame)], axis=-1)

    def _wave(self, places: Floats, frame: float) -> Floats:
        result: Floats = self.height * np.sin(
            2 * np.pi * (places / self.length + frame / self.period)
        )
        return result


@dataclass(frozen=True)
class Sheet:
    """A picture, and its pose as a function of the frame number."""

    picture: Pixels
    pose: Callable[[float], Pose]
    oval: bool = False
    ripple: Ripple | None = None

    @property
    def size(self) -> Floats:
        return np.array(self.picture.shape[1::-1], float)

    def homography(self, frame: float) -> Floats:
        """Return the map from the picture's pixels to the image's."""
        pose = self.pose(frame)
        cos, sin = pose.zoom * np.cos(pose.roll), pose.zoom * np.sin(pose.roll)
        matrix = np.array(
            [[cos * pose.aspect, -sin, 0], [sin * pose.aspect, cos, 0], [*pose.tilt, 1]]
        )
        matrix[:2] += np.outer((pose.x, pose.y), matrix[2])
        matrix[:, 2] -= matrix[:, :2] @ (self.size - 1) / 2
        return matrix

    def to_image(self, points: Floats, frame: float) -> Floats:
        bent = self.ripple.bent(points, frame) if self.ripple else points
        return project(self.homography(frame), bent)

    def to_picture(self, points: Floats, frame: float) -> Floats:
        bent = project(np.linalg.inv(self.homography(frame)), points)
        return self.ripple.unbent(bent, frame) if self.ripple else bent

    def corners(self, frame: float) -> Floats:
        """Return the outline's corners in the image, clockwise from the top left."""
        outline = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.size - 0.5
        return project(self.homography(frame), outline)

    def clearance(self, points: Floats, frame: float) -> Floats:
        """Return how far image points are outside the picture; negative on it."""
        offsets = self.to_picture(points, frame) - (self.size - 1) / 2
        result: Floats = (np.abs(offsets) - self.size / 2).max(axis=1)
        if self.oval:
            result = (np.hypot(*(2 * offsets / self.size).T) - 1) * self.size.min() / 2
        return result


@dataclass(frozen=True)
class Truth:
    """Where points of a scene are in one frame, and whether they show."""

    positions: Floats
    visible: Bools
    clear: Bools
    """False where it would be unfair to insist on `visible`."""


@dataclass(frozen=True)
class Scene:
    """Sheets from back to front; the first is the backdrop."""

    sheets: Sequence[Sheet]
    count: int = 90
    size: tuple[int, int] = (640, 480)
    fps: float = 30.0
    noise: float = 2.0
    shutter: float = 0.0
    """The share of a frame's time during which light is gathered."""
    gain: Callable[[int], float] | None = None
    colour: bool = False
    seed: int = 0

    def frames(self) -> Iterator[Pixels]:
        return map(self.frame, range(self.count))

    def frame(self, index: int) -> Pixels:
        moments = np.linspace(-0.5, 0.5, 7) * self.shutter if self.shutter else np.zeros(1)
        light = self._exposure(index + moments[0])
        for moment in moments[1:]:
            light += self._exposure(index + moment)
        light *= (self.gain(index) if self.gain else 1.0) / len(moments)
        noise = np.random.default_rng([self.seed, index]).standard_normal(light.shape, np.float32)
        result: Pixels = np.clip(light + self.noise * noise + 0.5, 0, 255).astype(np.uint8)
        return result

    def trace(self, points: Floats, first: int, frame: int) -> Truth:
        """Say where the points that were seen in frame `first` are in `frame`."""
        then = np.array([sheet.clearance(points, first) for sheet in self.sheets])
        then[0] = -np.inf
        owners = len(then) - 1 - (then[::-1] < 0).argmax(axis=0)
        positions = np.empty_like(points, float)
        for index, sheet in enumerate(self.sheets):
            own = owners == index
            positions[own] = sheet.to_image(sheet.to_picture(points[own], first), frame)
        depths = np.arange(len(self.sheets))[:, None]
        now = np.array([sheet.clearance(positions, frame) for sheet in self.sheets])
        to_border = np.minimum(positions, np.subtract(self.size, 1) - positions).min(axis=1)
        room = np.minimum(np.where(depths > owners, now, np.inf).min(axis=0), to_border)
        began_clear = np.where(depths >= owners, np.abs(then), np.inf).min(axis=0) > UNCLEAR_MARGIN
        return Truth(positions, room > 0, began_clear & (np.abs(room) > UNCLEAR_MARGIN))

    def _exposure(self, moment: float) -> Floats:
        light = self._warped(self.sheets[0], self.sheets[0].homography(moment), self.size)
        for sheet in self.sheets[1:]:
            if sheet.ripple:
                light = self._with_bent(light, sheet, moment)
                continue
            outline = sheet.corners(moment)
            left, top = np.clip(outline.min(axis=0) - 2, 0, self.size).astype(int).tolist()
            right, bottom = np.clip(outline.max(axis=0) + 3, 0, self.size).astype(int).tolist()
            if right > left and bottom > top:
                matrix = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]]) @ sheet.homography(
                    moment
                )
                size, behind = (right - left, bottom - top), light[top:bottom, left:right]
                cover = cv2.warpPerspective(_silhouette(sheet), matrix, size)
                cover = cover[..., None] if self.colour else cover
                behind += cover * (self._warped(sheet, matrix, size) - behind)
        return light

    def _with_bent(self, behind: Floats, sheet: Sheet, moment: float) -> Floats:
        pixels = np.indices(self.size, float).T
        sources = sheet.to_picture(pixels.reshape(-1, 2), moment).reshape(pixels.shape)
        x, y = np.moveaxis(sources, -1, 0).astype(np.float32, order="C")
        seen = cv2.remap(self._painted(sheet), x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        cover = cv2.remap(_silhouette(sheet), x, y, cv2.INTER_LINEAR)
        result: Floats = behind + (cover[..., None] if self.colour else cover) * (seen - behind)
        return result

    def _painted(self, sheet: Sheet) -> Floats:
        picture = sheet.picture if self.colour else cv2.cvtColor(sheet.picture, cv2.COLOR_BGR2GRAY)
        return picture.astype(np.float32)

    def _warped(self, sheet: Sheet, matrix: Floats, size: tuple[int, int]) -> Floats:
        # OpenCV's cubic kernel would shift detail by up to 0.05 px; the linear one is unbiased.
        return cv2.warpPerspective(
            self._painted(sheet), matrix, size, None, cv2.INTER_LINEAR, cv2.BORDER_REFLECT
        )


def _silhouette(sheet: Sheet) -> Floats:
    height, width = sheet.picture.shape[:2]
    if not sheet.oval:
        return np.ones((height, width), np.float32)
    y, x = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
    inward: Floats = (1 - np.hypot(x, y)) * min(width, height) / 2
    result: Floats = np.clip(inward + 1, 0, 1).astype(np.float32)
    return result
