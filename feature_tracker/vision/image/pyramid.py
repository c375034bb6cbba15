"""Grey image pyramids in buffers that are allocated once."""

import math
from collections.abc import Iterable
from functools import cached_property

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Array, Bools, Floats, Pixels
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.geometry.camera import Camera, resized_camera
from feature_tracker.vision.image import tuning


class Pyramid(list[Pixels]):
    """Finest level first. Pixel i of level L lies at 2^L * i in level 0."""

    def __init__(self, levels: Iterable[Pixels], chroma: Iterable[Pixels] = ()) -> None:
        """`chroma` has two planes of the size of level 1, for an image in colour."""
        super().__init__(levels)
        self._chroma = chroma

    @cached_property
    def tints(self) -> list[list[Pixels]]:
        """Pyramids of the two chroma planes, or none. Their level 0 is only a placeholder."""
        return [[plane, *build_pyramid(plane, len(self) - 1)] for plane in self._chroma]

    @cached_property
    def octave(self) -> int:
        """The level that is about as large as the images for which sizes in pixels are chosen."""
        return _octave(self[0].size)

    @cached_property
    def noise(self) -> float:
        """The standard deviation of the pixel noise, from a sparse grid of 2 x 2 blocks.

        A block's diagonal difference cancels ramps and straight edges, and doubles the noise.
        """
        image = self[0]
        return _native.median_diagonal_difference(
            image, max(2, int((image.size / 1000) ** 0.5))
        ) / (2 * 0.6745)


def inside(points: Floats, image: Pixels, margin: float | Floats = 0.0) -> Bools:
    """Return which points are at least `margin` from the outermost pixel centres."""
    height, width = image.shape[:2]
    if not isinstance(margin, np.ndarray):
        return _native.within(points, margin, width - 1 - margin, height - 1 - margin)
    result: Bools = margins(points, image) >= margin
    return result


def margins(points: Floats, image: Pixels) -> Floats:
    """Return how far each point is inside the outermost pixel centres; negative outside them."""
    return _native.margins(points, image.shape[1] - 1, image.shape[0] - 1)


def nearest_pixels(image: Array, points: Floats) -> Array:
    """Return the image's value nearest to each point, also of one outside it."""
    x, y = (np.rint(points[:, k]).clip(0, image.shape[1 - k] - 1).astype(int) for k in (0, 1))
    if not image.flags.c_contiguous:
        return np.asarray(image[y, x])
    # Several times faster, for pixels of several channels.
    result: Array = image.reshape(-1, *image.shape[2:]).take(y * image.shape[1] + x, axis=0)
    return result


class PyramidPair:
    """The pyramids of the current and the previous frame, at a chosen working scale."""

    def __init__(
        self,
        shape: tuple[int, ...],
        scale: float = 1.0,
        equalise: bool = False,
        levels: int | None = None,
    ) -> None:
        size = np.maximum(np.round(np.array(shape[:2]) * scale), 2).astype(int)
        self.scales: Floats = (size / shape[:2])[::-1]
        """Working pixels per input pixel, along x and y."""
        self.current, self.previous = (
            build_pyramid(np.zeros(size, np.uint8), levels or _level_count(*size)) for _ in range(2)
        )
        self.resizes = self.current[0].shape != shape[:2]
        self._grey = np.empty(shape[:2], np.uint8) if self.resizes else None
        self._equaliser = cv2.createCLAHE(tuning.EQUALISER_CLIP, (8, 8)) if equalise else None

    def push(self, image: Pixels) -> None:
        """Make a grey or BGR image the current frame. It is copied, not kept."""
        self.current, self.previous = Pyramid(self.previous, self._chroma(image)), self.current
        base = self.current[0]
        grey = base if self._grey is None else self._grey
        if image.ndim == 3:
            cv2.cvtColor(image, cv2.COLOR_BGR2GRAY, dst=grey)
        else:
            np.copyto(grey, image)
        if self.resizes:
            cv2.resize(grey, base.shape[::-1], dst=base, interpolation=cv2.INTER_AREA)
        if self._equaliser is not None:
            self._equaliser.apply(base, dst=base)
        for finer, coarser in zip(self.current, self.current[1:], strict=False):
            cv2.pyrDown(finer, dst=coarser)

    def _chroma(self, image: Pixels) -> Iterable[Pixels]:
        if image.ndim == 2 or len(self.current) == 1:
            return ()
        if self.resizes:
            image = cv2.resize(image, self.current[0].shape[::-1], interpolation=cv2.INTER_NEAREST)
        return _native.halved_tints(image, tuning.TINT_GAIN)

    def camera(self, lens: Intrinsics) -> Camera:
        """Return the camera that sees the working pixels."""
        return resized_camera(lens, *self.scales.tolist())

    def to_working(self, points: Floats) -> Floats:
        return (points + 0.5) * self.scales - 0.5 if self.resizes else points

    def to_input(self, points: Floats) -> Floats:
        return (points + 0.5) / self.scales - 0.5 if self.resizes else points


def build_pyramid(image: Pixels, levels: int) -> Pyramid:
    pyramid = Pyramid([image])
    while len(pyramid) < levels:
        pyramid.append(cv2.pyrDown(pyramid[-1]))
    return pyramid


def pyramid_of(image: Pixels) -> Pyramid:
    """Return a grey or BGR image's pyramid in buffers of its own, for one that is to be kept."""
    grey = image.copy() if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    return build_pyramid(grey, _level_count(*grey.shape))


def _level_count(height: int, width: int) -> int:
    count, most = 1, tuning.MOST_LEVELS + _octave(height * width)
    while count < most and min(height, width) >= 2 * tuning.SMALLEST_SIDE:
        count, height, width = count + 1, (height + 1) // 2, (width + 1) // 2
    return count


def _octave(area: int) -> int:
    return max(round(math.log2(area / tuning.USUAL_AREA) / 2), 0)
