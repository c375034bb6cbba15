"""The part of a frame around a figure, at a fixed scale, as the registration kernel reads it."""

import copy

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions import tuning


class FigureView:
    """A figure's surroundings in colour, grey and histogram bins."""

    def __init__(
        self, image: Pixels, joints: Floats, margin: float, pixel_size: float, colour: bool
    ) -> None:
        """Cover the joints and a margin, as far as the image goes."""
        limits = np.array(image.shape[1::-1]) - 1.0
        low, high = np.clip([joints.min(axis=0) - margin, joints.max(axis=0) + margin], 0, limits)
        # Whole multiples of the coarsest level's pixel, and enough of them for optical flow.
        width, height = (
            np.maximum(4 * np.round((high - low) / pixel_size / 4), 32).astype(int).tolist()
        )
        view = View.of(image, (low + high) / 2, np.full(2, pixel_size), (width, height))
        self.grey, self.pixel_size, self.origin = view.grey, pixel_size, view.to_image(np.zeros(2))
        self.levels: list[Pixels] = []
        """Colour in three channels, and in the fourth how much a pixel is the figure's."""
        self._colours, self.bins = _colours_and_bins(view.pixels if colour else view.grey)

    def without_colour(self) -> "FigureView":
        view = copy.copy(self)
        view._colours, view.bins = _colours_and_bins(self.grey)
        return view

    def finish(self, membership: Floats) -> None:
        """Paint the fourth channel from a table over `bins`, and build the levels."""
        self._colours[..., 3] = (255 * membership).astype(np.uint8).take(self.bins)
        self.levels = [self._colours]
        while len(self.levels) < tuning.FIGURE_LEVELS:
            self.levels.append(cv2.pyrDown(self.levels[-1]))

    def to_view(self, points: Floats) -> Floats:
        result: Floats = (points - self.origin) / self.pixel_size
        return result

    def read(self, image: Floats, points: Floats, level: int = 0) -> Floats:
        """Sample an image with this view's geometry at A x B points of the frame."""
        places = (self.to_view(points) / 2**level).clip(-1e4, 1e4).astype(np.float32)
        return cv2.remap(
            image, places[..., 0], places[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
        )

    def grey_as(self, other: "FigureView") -> Pixels:
        """Return this view's grey image in the geometry of another."""
        zoom, (left, top) = other.pixel_size / self.pixel_size, self.to_view(other.origin)
        matrix, flags = (
            np.array([[zoom, 0, left], [0, zoom, top]]),
            cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )
        return cv2.warpAffine(
            self.grey, matrix, other.grey.shape[::-1], None, flags, cv2.BORDER_REPLICATE
        )


def _colours_and_bins(pixels: Pixels) -> tuple[Pixels, Ints]:
    if pixels.ndim == 3:
        colours: Pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2BGRA)
    else:
        # Three equal channels would count every difference three times.
        colours = np.zeros((*pixels.shape, 4), np.uint8)
        colours[..., 0] = pixels
    blue, green, red, _ = np.moveaxis(np.right_shift(colours, 8 - tuning.COLOUR_BITS), 2, 0)
    return colours, (blue.astype(np.uint16) << 2 * tuning.COLOUR_BITS) | (
        green << tuning.COLOUR_BITS
    ) | red


class FigureColours:
    """Histograms of a figure and of what surrounds it."""

    def __init__(self) -> None:
        self._figure, self._surround = np.zeros((2, 2 ** (3 * tuning.COLOUR_BITS)))
        self.membership = np.zeros(2 ** (3 * tuning.COLOUR_BITS))
        """Per bin, the chance that such a pixel is the figure's."""

    def learn(self, view: FigureView, links: Floats, widths: Floats, rate: float) -> None:
        """`links` are L x 2 x 2 end points, in the frame."""
        regions = np.zeros(view.grey.shape, np.uint8)
        ends = view.to_view(links).clip(-1e4, 1e4).round().astype(int).tolist()
        for factor, label in ((tuning.RIM_WIDTH, 1), (tuning.CORE_WIDTH, 2)):
            for (start, end), width in zip(ends, widths * factor / view.pixel_size, strict=True):
                cv2.line(regions, start, end, (label,), max(round(width), 1))
        for histogram, label, pace in (
            (self._figure, 2, rate),
            (self._surround, 0, max(rate, tuning.SURROUND_RATE)),
        ):
            counts = np.bincount(view.bins[regions == label], minlength=len(histogram))
            histogram += pace * (counts / max(counts.sum(), 1) - histogram)
        self.membership = (self._figure + 1e-5) / (
            self._figure + tuning.SURROUND_ODDS * self._surround + 1e-4
        )
