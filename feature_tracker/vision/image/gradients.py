"""Histograms of oriented gradients: features that describe shape, whatever the lighting."""

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.image import tuning

CELL = _native.CELL_SIZE
_CHANNELS = 16  # The correlation filter's kernel takes its channels four at a time.


def gradient_cells(windows: Floats) -> Floats:
    """Return contrast-normalised histograms of gradient direction: N x cells x cells x 12."""
    return _native.gradient_cells(windows)


def cell_features(grey: Floats, pixels: Pixels) -> Floats:
    """Return the gradient cells of a square window, followed by each cell's luma and chroma.

    `pixels` show the same window at a lower resolution, in colour if the image has any.
    """
    gradients = gradient_cells(grey[None])[0]
    rows, columns, directions = gradients.shape
    cells = cv2.resize(pixels, (columns, rows), interpolation=cv2.INTER_AREA)
    tints = cells[..., None] if cells.ndim == 2 else cv2.cvtColor(cells, cv2.COLOR_BGR2YCrCb)
    features = np.zeros((rows, columns, _CHANNELS), np.float32)
    features[..., :directions] = gradients
    for channel in range(tints.shape[2]):
        features[..., directions + channel] = tints[..., channel] * tuning.TINT_WEIGHTS[channel]
    return features
