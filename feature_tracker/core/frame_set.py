"""What the sensors say of one moment, in the one form that travels from a source to a tracker."""

import math
import numbers
from dataclasses import dataclass, replace

import numpy as np

from feature_tracker.core.arrays import Pixels
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError, StampError
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.limits import check_image_size
from feature_tracker.core.ros_types import Stamp

NANOSECONDS = 10**9


@dataclass(frozen=True, eq=False)
class FrameSet:
    """An image, with all that belongs to its moment."""

    image: Pixels
    """Grey or BGR."""
    stamp_ns: int = 0
    """As the source gave it, faults included. Outputs repeat it."""
    time: float = 0.0
    """Seconds on the tracker's clock, which only moves forward; the pipeline sets it."""
    index: int = 0
    """Counts from 0, and includes frames that could not be read."""
    frame_id: str = "camera"
    calibration: Calibration | None = None
    """From a source, the latest that it has. From the pipeline, one that fits `image` as it is."""

    @property
    def lens(self) -> Intrinsics | None:
        """The calibration of `image` alone."""
        return self.calibration.left if self.calibration else None

    def checked(self) -> "FrameSet":
        """Return the frame set as a tracker reads it, or raise if none could."""
        image, time = _checked_image(self.image), _checked_stamp(self.time)
        if self.calibration:
            self.calibration.left.check_fits(image.shape)
        unchanged = image is self.image and time is self.time
        return self if unchanged else replace(self, image=image, time=time)


def stamp_ns(stamp: Stamp) -> int:
    return int(stamp.sec * NANOSECONDS + stamp.nanosec)


def _checked_image(image: object) -> Pixels:
    if not isinstance(image, np.ndarray):
        raise ImageError(f"the image must be a uint8 NumPy array, not {type(image).__name__}")
    if image.dtype != np.uint8:
        raise ImageError(f"the image must be uint8, not {image.dtype}; scale it to 0..255 first")
    if image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,)):
        raise ImageError(f"the image must be H x W (grey) or H x W x 3 (BGR), not {image.shape}")
    check_image_size(image.shape[1], image.shape[0])
    return image[..., 0] if image.shape[2:] == (1,) else image


def _checked_stamp(stamp: object) -> float:
    if not isinstance(stamp, numbers.Real) or not math.isfinite(stamp):
        raise StampError(f"the stamp must be a finite number of seconds, not {stamp!r}")
    return float(stamp)
