"""Sub-pixel, anti-aliased marks on a copy of an image."""

from collections.abc import Sequence

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.results import Status
from feature_tracker.geometry.covariances import CHI2_95

Colour = tuple[int, int, int]

STATUS_COLOURS: dict[int, Colour] = {
    Status.NEW: (255, 200, 60),
    Status.TRACKED: (80, 255, 80),
    Status.COASTING: (0, 170, 255),
    Status.LOST: (60, 60, 255),
}
WHITE: Colour = (255, 255, 255)

_SHIFT = 4  # fractional bits of OpenCV's fixed-point coordinates
_FARTHEST = 2**15
_ANGLES = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)


class Canvas:
    """A BGR copy of an image to draw on."""

    def __init__(self, image: Pixels) -> None:
        self.image = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image.copy()
        self._thickness = max(1, round(min(image.shape[:2]) / 600))

    def lines(
        self,
        paths: Sequence[Floats] | Floats,
        colour: Colour,
        closed: bool = False,
        weight: int = 1,
    ) -> None:
        fixed = [(path.clip(-_FARTHEST, _FARTHEST) * 2**_SHIFT).astype(np.int32) for path in paths]
        if fixed:
            thickness = weight * self._thickness
            cv2.polylines(self.image, fixed, closed, colour, thickness, cv2.LINE_AA, _SHIFT)

    def dots(self, points: Floats, colour: Colour, weight: int = 3) -> None:
        self.lines(np.stack([points, points], axis=1), colour, weight=weight)

    def crosses(self, points: Floats, colour: Colour) -> None:
        arms = 4.0 * self._thickness * np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]])
        self.lines((points[:, None, None] + arms).reshape(-1, 2, 2), colour)

    def ellipses(
        self, centres: Floats, covariances: Floats, colour: Colour, magnification: float = 1.0
    ) -> None:
        """Outline the regions that hold the true positions with 95% probability."""
        variances, axes = np.linalg.eigh(covariances)
        radii = magnification * np.sqrt(CHI2_95 * np.maximum(variances, 0))
        outlines = (_CIRCLE * radii[:, None]) @ axes.swapaxes(1, 2) + centres[:, None]
        self.lines(outlines, colour, closed=True)

    def label(self, text: str, corner: Sequence[float] | Floats, colour: Colour = WHITE) -> None:
        """Write on a dark plate whose lower left is at `corner`, kept inside the image."""
        font, scale = cv2.FONT_HERSHEY_SIMPLEX, 0.42 * self._thickness
        (width, height), below = cv2.getTextSize(text, font, scale, self._thickness)
        x = int(max(min(corner[0], self.image.shape[1] - width - 4), 0))
        y = int(min(max(corner[1], height + below + 4), self.image.shape[0]))
        self.image[max(y - height - below - 4, 0) : y, x : x + width + 4] //= 4
        origin = x + 2, y - below - 1
        cv2.putText(self.image, text, origin, font, scale, colour, self._thickness, cv2.LINE_AA)
