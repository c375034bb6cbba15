"""Flat pictures moving before a camera, with the exact path of every point on them."""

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
class Sheet:
    """A picture, and its pose as a function of the frame number."""

    picture: Pixels
    pose: Callable[[float], Pose]
    oval: bool = False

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

    def corners(self, frame: float) -> Floats:
        """Return the outline's corners in the image, clockwise from the top left."""
        outline = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.size - 0.5
        return project(self.homography(frame), outline)

    def clearance(self, points: Floats, frame: float) -> Floats:
        """Return how far image points are outside the picture; negative on it."""
        offsets = project(np.linalg.inv(self.homography(frame)), points) - (self.size - 1) / 2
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
            step = sheet.homography(frame) @ np.linalg.inv(sheet.homography(first))
            positions[owners == index] = project(step, points[owners == index])
        depths = np.arange(len(self.sheets))[:, None]
        now = np.array([sheet.clearance(positions, frame) for sheet in self.sheets])
        to_border = np.minimum(positions, np.subtract(self.size, 1) - positions).min(axis=1)
        room = np.minimum(np.where(depths > owners, now, np.inf).min(axis=0), to_border)
        began_clear = np.where(depths >= owners, np.abs(then), np.inf).min(axis=0) > UNCLEAR_MARGIN
        return Truth(positions, room > 0, began_clear & (np.abs(room) > UNCLEAR_MARGIN))

    def _exposure(self, moment: float) -> Floats:
        light = self._warped(self.sheets[0], self.sheets[0].homography(moment), self.size)
        for sheet in self.sheets[1:]:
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

    def _warped(self, sheet: Sheet, matrix: Floats, size: tuple[int, int]) -> Floats:
        picture = sheet.picture if self.colour else cv2.cvtColor(sheet.picture, cv2.COLOR_BGR2GRAY)
        # OpenCV's cubic kernel would shift detail by up to 0.05 px; the linear one is unbiased.
        return cv2.warpPerspective(
            picture.astype(np.float32), matrix, size, None, cv2.INTER_LINEAR, cv2.BORDER_REFLECT
        )


def _silhouette(sheet: Sheet) -> Floats:
    height, width = sheet.picture.shape[:2]
    if not sheet.oval:
        return np.ones((height, width), np.float32)
    y, x = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
    inward: Floats = (1 - np.hypot(x, y)) * min(width, height) / 2
    result: Floats = np.clip(inward + 1, 0, 1).astype(np.float32)
    return result
