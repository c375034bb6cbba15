"""What boxes look like: histograms of luma and chroma in a few bands from top to bottom."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.geometry import boxes
from feature_tracker.vision.image.pyramid import nearest_pixels
from feature_tracker.vision.regions import tuning

_COLUMNS, _ROWS_PER_BAND, _BANDS = tuning.SIGNATURE_GRID
_SHARES = boxes.grid_shares(_COLUMNS, _ROWS_PER_BAND * _BANDS, tuning.SIGNATURE_MIDDLE)
_BINS = tuning.SIGNATURE_BINS
_FIRST_BINS = _BINS * (
    3 * np.arange(_BANDS).repeat(_COLUMNS * _ROWS_PER_BAND)[:, None] + np.arange(3)
)
_LEVELS = 128 + np.outer(np.arange(-128, 128), (1, *[tuning.SIGNATURE_TINT_GAIN] * 2))
_PLACES = (_LEVELS.clip(0, 254.99) * ((_BINS - 1) / 255)).astype(np.float32)[None]
"""Where each level of each channel falls among the bins."""
SIGNATURE_SIZE = 3 * _BANDS * _BINS


def signatures(image: Pixels, found: Floats, scale: float = 1.0) -> Floats:
    """Return the roots of each box's histograms, as a unit vector. `image` is smaller by `scale`.

    Each sample is shared between two bins, so that a slight change of light changes little.
    """
    count = len(found)
    if not count:
        return np.zeros((0, SIGNATURE_SIZE))
    pixels = nearest_pixels(image, scale * boxes.points_in(found, _SHARES).reshape(-1, 2))
    if image.ndim == 2:
        places = _PLACES[0, pixels, :1].repeat(3, axis=1)
    else:
        places = cv2.LUT(cv2.cvtColor(pixels[None], cv2.COLOR_BGR2YCrCb), _PLACES)
    places = places.reshape(count, -1, 3)
    lower = places.astype(int)
    upper_shares = (places - lower).ravel()
    bins = (lower + _FIRST_BINS + SIGNATURE_SIZE * np.arange(count)[:, None, None]).ravel()
    counts = np.bincount(bins, 1 - upper_shares, count * SIGNATURE_SIZE)
    counts += np.bincount(bins + 1, upper_shares, count * SIGNATURE_SIZE)
    result: Floats = np.sqrt(counts / (3 * len(_SHARES))).reshape(count, -1)
    return result


def unlikeness(one: Floats, other: Floats) -> Floats:
    """Return 1 less the Bhattacharyya coefficient: from 0 for equal signatures to 1."""
    result: Floats = np.maximum(1 - (one * other).sum(axis=-1), 0)
    return result


def blended(old: Floats, new: Floats, rates: Floats) -> Floats:
    """Return the signatures of the histograms' weighted means."""
    result: Floats = np.sqrt(old**2 + rates[:, None] * (new**2 - old**2))
    return result
