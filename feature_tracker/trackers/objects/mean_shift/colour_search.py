"""Finding an unseen target anywhere in the image, whatever its shape, by its colours."""

import math

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.colour_cue import ColourCue
from feature_tracker.vision.image.views import View


def most_coloured_place(
    colour: ColourCue, image: Pixels, size: Floats, avoid: Floats | None = None
) -> tuple[Floats, float]:
    """Return where a box has the target's colours most above its surround, and by how much."""
    limits = np.array(image.shape[1::-1])
    step = max(
        math.sqrt(size.prod()) / tuning.THUMBNAIL_EXTENT,
        math.sqrt(limits.prod() / tuning.THUMBNAIL_AREA),
        1,
    )
    shape = np.maximum(limits / step, 1).astype(int)
    small = cv2.resize(image, tuple(shape.tolist()), interpolation=cv2.INTER_NEAREST_EXACT)
    view = View(small, (limits - 1) / 2, limits / shape, image.shape[1::-1])
    membership = colour.bin(view).painted(colour.model.membership)
    core, ring = (
        tuple((2 * (size / step * share // 2) + 1).astype(int).tolist())
        for share in tuning.CORE_AND_RING
    )
    contrast = cv2.blur(membership, core) - cv2.blur(membership, ring)
    if avoid is not None:
        low, high = (np.rint(view.to_view(avoid + k * size)).astype(int).tolist() for k in (-1, 1))
        cv2.rectangle(contrast, low, high, (0,), cv2.FILLED)
    _, height, _, place = cv2.minMaxLoc(contrast)
    return view.to_image(np.array(place, float)), height
