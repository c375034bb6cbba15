"""The latest frames, on which a box that comes late is placed."""

from collections import deque
from typing import Generic, Protocol, TypeVar

import numpy as np

from feature_tracker.core.errors import TargetError
from feature_tracker.trackers.objects import tuning


class Kept(Protocol):
    """Whatever a tracker keeps of a frame."""

    @property
    def time(self) -> float: ...

    @property
    def nbytes(self) -> int: ...


KeptT = TypeVar("KeptT", bound=Kept)


class FrameBuffer(Generic[KeptT]):
    """Covers `seconds` as far as memory allows, and always holds the frame before the latest."""

    def __init__(self, first: KeptT, seconds: float) -> None:
        self._frames, self._seconds = deque([first]), seconds

    def __len__(self) -> int:
        return len(self._frames)

    def __getitem__(self, index: int) -> KeptT:
        return self._frames[index]

    def since(self, index: int) -> list[KeptT]:
        return list(self._frames)[index:]

    def append(self, now: KeptT) -> None:
        frames = self._frames
        frames.append(now)
        # A box that came just before this frame is a frame older by now.
        while len(frames) > 2 and (
            frames[-2].time - frames[1].time >= self._seconds
            or len(frames) * now.nbytes > tuning.MOST_BUFFERED_BYTES
        ):
            frames.popleft()

    def index_at(self, age: float) -> int:
        """Return the frame that is nearest to `age` seconds before the latest."""
        ages = np.array([self._frames[-1].time - frame.time for frame in self._frames])
        if age > ages[0] + tuning.STAMP_SLACK:
            raise TargetError(
                f"the target is {age:.2f} s old, but only {ages[0]:.2f} s of images are kept"
            )
        if age < -self._seconds - tuning.STAMP_SLACK:
            raise TargetError(f"the target's stamp is {-age:.2f} s after the latest image's")
        return int(np.abs(ages - age).argmin())
