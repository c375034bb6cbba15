"""The calls that every tracker answers, and the checks that come before any change of state."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np

from feature_tracker.core.arrays import Ints, Pixels
from feature_tracker.core.errors import ImageError, StampError
from feature_tracker.core.frame_set import FrameSet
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
    """Follows targets from frame to frame."""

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

    def start(self, frame: FrameSet, target: object = None) -> ResultT:
        """Forget all tracks and begin on this frame."""
        frame = frame.checked()
        result = self._start(frame.image, target)
        self._stamp, self._shape = frame.time, frame.image.shape[:2]
        return result

    def update(self, frame: FrameSet) -> ResultT:
        """Track into the next frame. Before any `start`, this is `start` without a target."""
        if self._stamp is None:
            return self.start(frame)
        frame = frame.checked()
        image, stamp = frame.image, frame.time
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
