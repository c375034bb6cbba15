"""A surface as it was first seen, and later frames warped into that view.

A frame is warped back into the first view before its patches are aligned, so perspective, scale
and rotation cost no accuracy, and nothing drifts.
"""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import homography
from feature_tracker.vision.image.pyramid import Pyramid, build_pyramid
from feature_tracker.vision.regions import tuning


class FirstView:
    """A surface's own coordinates, and the image of it in them."""

    def __init__(self, pyramid: Pyramid, corners: Floats) -> None:
        low, high = corners.min(axis=0), corners.max(axis=0)
        step = max(float(np.sqrt((high - low).prod() / tuning.VIEW_AREA)), 1.0)
        left, top = np.floor(low - tuning.VIEW_MARGIN * step)
        self.to_first_frame = np.array([[step, 0, left], [0, step, top], [0, 0, 1]])
        self.size = tuple(
            (np.ceil((high - low) / step).astype(int) + 2 * tuning.VIEW_MARGIN).tolist()
        )
        self.corners = self.to_view(corners)
        self.small = homography.SmallHomography(self.corners)
        self.pyramid = self.rectified(pyramid, self.to_first_frame)[0]

    def to_view(self, points: Floats) -> Floats:
        """Map points of the first frame into the view."""
        return homography.project(np.linalg.inv(self.to_first_frame), points)

    def to_frame(self, points: Floats) -> Floats:
        return homography.project(self.to_first_frame, points)

    def rectified(
        self, pyramid: Pyramid, to_frame: Floats, size: tuple[int, ...] | None = None
    ) -> tuple[Pyramid, float]:
        """Return the frame warped into the view, and the frame's pixels per pixel of the view."""
        areas = [
            homography.area(c) for c in (homography.project(to_frame, self.corners), self.corners)
        ]
        scale = float(np.sqrt(abs(areas[0] / areas[1])))
        level = int(np.clip(np.log2(max(scale, 1) * 1.15), 0, len(pyramid) - 1))
        matrix = np.diag([0.5**level, 0.5**level, 1]) @ to_frame
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        view = cv2.warpPerspective(
            pyramid[level], matrix, size or self.size, None, flags, cv2.BORDER_REPLICATE
        )
        return build_pyramid(view, tuning.VIEW_LEVELS), scale
