"""How far the whole picture moved, from thumbnails whose cost does not depend on the image's."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import flow, tuning
from feature_tracker.vision.motion.camera_motion import dominant_similarity


class CameraShift:
    """Measures the background's shift from each frame to the next."""

    def __init__(self, image: Pixels) -> None:
        size = np.array(image.shape[1::-1])
        small = np.maximum(size * min(tuning.THUMBNAIL_SIDE / np.sqrt(size.prod()), 1), 8).astype(
            int
        )
        self._size, self._scales = tuple(small.tolist()), size / small
        self._frames = PyramidPair(self._size[::-1])
        grid = np.meshgrid(np.linspace(0.1, 0.9, 6), np.linspace(0.12, 0.88, 4))
        self._probes = np.stack(grid, axis=-1).reshape(-1, 2) * small
        self._push(image)

    def measure(self, image: Pixels, centre: Floats, size: Floats) -> Floats | None:
        """Return the background's shift into `image`, ignoring a box; None if it is unclear."""
        self._push(image)
        clear = (np.abs(self._probes - centre / self._scales) > size / 2 / self._scales + 4).any(
            axis=1
        )
        probes = self._probes[clear]
        before, after = self._frames.previous, self._frames.current
        steps, scores = flow.flow(before, after, probes, 0 * probes, 2, np.zeros(len(probes), int))
        found = dominant_similarity(probes, steps, scores, before[0].shape)
        return found.steps(centre[None] / self._scales)[0] * self._scales if found else None

    def _push(self, image: Pixels) -> None:
        self._frames.push(cv2.resize(image, self._size, interpolation=cv2.INTER_LINEAR))
