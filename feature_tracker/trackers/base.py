"""The calls that every tracker answers, and the checks that come before any change of state."""

import math
import numbers
from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np

from feature_tracker.core.arrays import Ints, Pixels
from feature_tracker.core.errors import ImageError, StampError
from feature_tracker.core.limits import check_image_size
from feature_tracker.core.parameters import Parameters

ParametersT = TypeVar("ParametersT", bound=Parameters)
ResultT = TypeVar("ResultT")

# Steps outside these bounds, in seconds, would only overflow the filters' arithmetic.
SHORTEST_STEP, LONGEST_STEP = 1e-6, 60.0


class IdSource:
    """Hands out ids, each only once."""

    def __init__(self) -> None:
        self._next = 0

    def take(self, count: int) -> Ints:
        self._next += count
        return np.arange(self._next - count, self._next)


class Tracker(ABC, Generic[ParametersT, ResultT]):
    """Follows targets from frame to frame. Make one with `feature_tracker.create`."""

    def __init__(self, parameters: ParametersT) -> None:
        self._parameters = parameters
        self._ids = IdSource()
        self._stamp: float | None = None
        self._shape: tuple[int, ...] = ()

    @property
    def parameters(self) -> ParametersT:
        """The values in use, as a frozen dataclass."""
        return self._parameters

    def configure(self, **changes: object) -> None:
        """Change parameters between frames. Those that are not marked live are refused."""
        self._parameters = self._parameters.changed_live(changes)

    def start(self, image: Pixels, stamp: float, target: Any = None) -> ResultT:
        """Forget all tracks and begin on a uint8 grey or BGR image, stamped in seconds."""
        image, stamp = checked_image(image), checked_stamp(stamp)
        result = self._start(image, target)
        self._stamp, self._shape = stamp, image.shape[:2]
        return result

    def update(self, image: Pixels, stamp: float) -> ResultT:
        """Track into the next frame. Before any `start`, this is `start` without a target."""
        if self._stamp is None:
            return self.start(image, stamp)
        image, stamp = checked_image(image), checked_stamp(stamp)
        if image.shape[:2] != self._shape:
            raise ImageError(
                f"the image is {image.shape[1]} x {image.shape[0]} but tracking began at "
                f"{self._shape[1]} x {self._shape[0]}; call start or reset first"
            )
        if stamp <= self._stamp:
            raise StampError(
                f"the stamp {stamp!r} is not later than the last one, {self._stamp!r}; "
                "drop this frame, or call start or reset if time has jumped"
            )
        result = self._update(image, min(max(stamp - self._stamp, SHORTEST_STEP), LONGEST_STEP))
        self._stamp = stamp
        return result

    def reset(self) -> None:
        """Forget all tracks. Their ids are not used again."""
        self._stamp = None

    def continue_ids_of(self, other: "Tracker[Any, Any]") -> None:
        """Draw ids from the same source as `other`, so that the two never share one."""
        self._ids = other._ids

    @abstractmethod
    def _start(self, image: Pixels, target: Any) -> ResultT:
        """Check the target, and only then replace all state."""

    @abstractmethod
    def _update(self, image: Pixels, dt: float) -> ResultT: ...


def checked_image(image: object) -> Pixels:
    if not isinstance(image, np.ndarray):
        raise ImageError(f"the image must be a uint8 NumPy array, not {type(image).__name__}")
    if image.dtype != np.uint8:
        raise ImageError(f"the image must be uint8, not {image.dtype}; scale it to 0..255 first")
    if image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,)):
        raise ImageError(f"the image must be H x W (grey) or H x W x 3 (BGR), not {image.shape}")
    check_image_size(image.shape[1], image.shape[0])
    return image[..., 0] if image.shape[2:] == (1,) else image


def checked_stamp(stamp: object) -> float:
    if not isinstance(stamp, numbers.Real) or not math.isfinite(stamp):
        raise StampError(f"the stamp must be a finite number of seconds, not {stamp!r}")
    return float(stamp)
