"""Parts of an image resampled to a fixed size, so that cost does not grow with the target."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.image import correlation, tuning
from feature_tracker.vision.image.pyramid import Pyramid

_UNCHANGED, _IDENTITY = np.ones((1, 2)), np.eye(2)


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
    def of(
        cls,
        image: Pixels,
        centre: Floats,
        steps: Floats,
        size: tuple[int, int],
        smooth: bool = True,
    ) -> "View":
        """Cut out `size` (width, height) view pixels. Outside the image, its border repeats.

        A `smooth` view is supersampled where its pixels are large. A histogram does not need that.
        """
        factor = 2 if smooth and steps.min() > tuning.ALIASING_STEP else 1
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

    def real_part(self) -> tuple[int, int, int, int]:
        """Return the left, top, right and bottom of the view's pixels that are inside the image."""
        (x, y), (step_x, step_y) = self.centre.tolist(), self.steps.tolist()
        (width, height), (middle_x, middle_y) = self.image_size, self.middle.tolist()
        left, top = middle_x - (x + 0.5) / step_x, middle_y - (y + 0.5) / step_y
        right, bottom = left + width / step_x, top + height / step_y
        return math.ceil(left), math.ceil(top), math.floor(right) + 1, math.floor(bottom) + 1


def windows(
    pyramid: Pyramid, centre: Floats, steps: Floats, side: int, factors: Floats = _UNCHANGED
) -> Floats:
    """Return square grey windows around one centre, from the level that suits their `steps`.

    There is a window for each row of `factors`, which multiply the steps along x and y.
    """
    level = min(max(int(math.log2(steps[0] * steps[1]) / 2), 0), len(pyramid) - 1)
    warps = (factors * steps)[:, None] * (_IDENTITY / 2**level)
    return correlation.sample(
        [pyramid[level]], 0, (centre / 2**level)[None].repeat(len(warps), 0), side, warps
    )
