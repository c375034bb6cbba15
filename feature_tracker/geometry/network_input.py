"""How a detector fits an image into its network's input, and the way back for its boxes."""

import numpy as np

from feature_tracker.core.arrays import Floats

FITS = ("stretch", "letterbox", "letterbox_top_left", "crop")


def to_image_pixels(boxes: Floats, network: Floats, fit: str, shape: tuple[int, ...]) -> Floats:
    """Map N x 4 boxes from a network's input of this width and height into an image of `shape`."""
    image = np.array(shape[1::-1], float)
    scales = network / image
    if fit != "stretch":
        scales = np.full(2, scales.max() if fit == "crop" else scales.min())
    margins = (network - scales * image) / 2 * (fit != "letterbox_top_left")
    with np.errstate(all="ignore"):
        return np.hstack([(boxes[:, :2] - margins) / scales, boxes[:, 2:] / scales])
