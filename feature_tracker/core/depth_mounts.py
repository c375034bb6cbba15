"""How the pixels of a depth image relate to those of the image, where they are not the same."""

from dataclasses import dataclass

from feature_tracker.core.errors import ImageError
from feature_tracker.core.intrinsics import Intrinsics

_ASPECT_SLACK = 0.01
"""Halving an odd size rounds it, and so changes an image's shape by up to this share."""


@dataclass(frozen=True)
class SameView:
    """Depth as the image's own camera sees it. A pixel p is at `scales` p + `offsets` in it."""

    scales: tuple[float, float]
    offsets: tuple[float, float]

    @classmethod
    def resized(cls, size: tuple[int, int], depth_shape: tuple[int, ...]) -> "SameView":
        """Return the view of depth that covers an image of `size`, or raise if it cannot."""
        x, y = depth_shape[1] / size[0], depth_shape[0] / size[1]
        if not (min(x, y) > 0 and abs(x / y - 1) <= _ASPECT_SLACK):
            raise ImageError(
                f"the depth image is {depth_shape[1]} x {depth_shape[0]} but the image is "
                f"{size[0]} x {size[1]}; use depth that is registered to the image, or give the "
                "depth camera's own calibration"
            )
        return cls((x, y), ((x - 1) / 2, (y - 1) / 2))


@dataclass(frozen=True)
class OtherCamera:
    """Depth from a camera of its own."""

    lens: Intrinsics
    from_left: tuple[float, ...]
    """4 x 4, row by row: takes a point from the left optical frame to the depth camera's."""


DepthMount = SameView | OtherCamera
