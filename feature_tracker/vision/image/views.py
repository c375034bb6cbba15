"""Parts of an image resampled to a fixed size, so that cost does not grow with the target."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.image import tuning


@dataclass(frozen=True)
class View:
    """A resampled rectangle of an image."""

    pixels: Pixels
    centre: Floats
    """The image point in the middle of the view."""
    steps: Floats
    """Image pixels per view pixel, along x and y."""
    image_size: tuple[int, ...]

    @classmethod
    def of(cls, image: Pixels, centre: Floats, steps: Floats, size: tuple[int, int]) -> "View":
        """Cut out `size` (width, height) view pixels. Outside the image, its border repeats."""
        factor = 2 if steps.min() > tuning.ALIASING_STEP else 1
        fine, fine_size = steps / factor, (size[0] * factor, size[1] * factor)
        left, top = centre - fine * (np.array(fine_size) - 1) / 2
        pixels = cv2.warpAffine(
            image,
            np.array([[fine[0], 0, left], [0, fine[1], top]]),
            fine_size,
            flags=cv2.WARP_INVERSE_MAP | (cv2.INTER_NEAREST if factor > 1 else cv2.INTER_LINEAR),
            borderMode=cv2.BORDER_REPLICATE,
        )
        if factor > 1:
            pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        return cls(pixels, centre, steps, image.shape[1::-1])

    @cached_property
    def grey(self) -> Pixels:
        return (
            self.pixels if self.pixels.ndim == 2 else cv2.cvtColor(self.pixels, cv2.COLOR_BGR2GRAY)
        )

    @cached_property
    def middle(self) -> Floats:
        result: Floats = (np.array(self.pixels.shape[1::-1]) - 1) / 2
        return result

    def to_view(self, points: Floats) -> Floats:
        result: Floats = (points - self.centre) / self.steps + self.middle
        return result

    def to_image(self, points: Floats) -> Floats:
        result: Floats = (points - self.middle) * self.steps + self.centre
        return result

    @cached_property
    def halved(self) -> "View":
        size = self.pixels.shape[1] // 2, self.pixels.shape[0] // 2
        pixels = cv2.resize(self.pixels, size, interpolation=cv2.INTER_AREA)
        return View(pixels, self.centre, 2 * self.steps, self.image_size)

    def real_part(self) -> "tuple[slice[int, int, None], slice[int, int, None]]":
        """Return the rows and columns that lie inside the image."""
        spans = []
        for centre, step, middle, side in zip(
            self.centre.tolist(),
            self.steps.tolist(),
            self.middle.tolist(),
            self.image_size,
            strict=True,
        ):
            first, last = ((edge - centre) / step + middle for edge in (-0.5, side - 0.5))
            spans.append(slice(max(math.ceil(first), 0), max(math.floor(last) + 1, 0)))
        return spans[1], spans[0]
