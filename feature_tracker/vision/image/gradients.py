"""Features that describe shape, and that lighting hardly changes."""

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image import tuning
from feature_tracker.vision.image.views import View

CELL = _native.CELL_SIZE


def gradient_cells(windows: Floats) -> Floats:
    """Return contrast-normalised histograms of gradient direction: N x cells x cells x 18."""
    return _native.gradient_cells(windows)


def view_features(view: View) -> Floats:
    """Return a square view's gradient cells, followed by each cell's brightness and chroma."""
    gradients = gradient_cells(view.grey[None])[0]
    cells = cv2.resize(view.halved.pixels, gradients.shape[:2], interpolation=cv2.INTER_AREA)
    tints = cells[..., None] if cells.ndim == 2 else cv2.cvtColor(cells, cv2.COLOR_BGR2YCrCb)
    return np.concatenate([gradients, tints * tuning.TINT_WEIGHTS[: tints.shape[2]]], axis=2)
