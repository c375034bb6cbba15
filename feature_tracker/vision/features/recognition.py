"""Finding a textured surface anywhere in a frame, from ORB features of its first view."""

from collections.abc import Sequence

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image.pyramid import Pyramid


class Recogniser:
    """The ORB features of a view, and their matches in later frames."""

    def __init__(self, view: Pixels, corners: Floats) -> None:
        self._orb = cv2.ORB.create(1000, edgeThreshold=19, patchSize=19, fastThreshold=12)
        region = np.zeros(view.shape, np.uint8)
        cv2.fillConvexPoly(region, np.round(corners).astype(np.int32), (255,))
        self.points, self._descriptors = self._describe(view, region)

    def matches(
        self, pyramid: Pyramid, avoid: Sequence[Floats] = ()
    ) -> tuple[Floats, Floats] | None:
        """Return points of the view, and where they seem to be, outside the outlines to `avoid`."""
        if len(self.points) < tuning.FEWEST_ORB_MATCHES:
            return None
        level = next(
            (k for k, image in enumerate(pyramid) if image.size <= tuning.RECOGNITION_PIXELS),
            len(pyramid) - 1,
        )
        allowed = np.full(pyramid[level].shape, 255, np.uint8)
        for outline in avoid:
            cv2.fillConvexPoly(allowed, np.round(outline / 2**level).astype(np.int32), (0,))
        points, descriptors = self._describe(pyramid[level], allowed if avoid else None)
        if len(points) < tuning.FEWEST_ORB_MATCHES:
            return None
        pairs = cv2.BFMatcher(cv2.NORM_HAMMING).knnMatch(self._descriptors, descriptors, 2)
        good = [
            best for best, second in pairs if best.distance < tuning.ORB_RATIO * second.distance
        ]
        if len(good) < tuning.FEWEST_ORB_MATCHES:
            return None
        return self.points[[m.queryIdx for m in good]], points[
            [m.trainIdx for m in good]
        ] * 2**level

    def _describe(self, image: Pixels, mask: Pixels | None) -> tuple[Floats, Pixels]:
        keys, descriptors = self._orb.detectAndCompute(image, mask)
        return np.reshape([key.pt for key in keys], (-1, 2)), descriptors
