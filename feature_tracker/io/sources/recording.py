"""What all kinds of recorded input have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path

from feature_tracker.core.frame_set import NANOSECONDS, FrameSet

DEFAULT_FPS = 30.0

Warn = Callable[[str], None]


class Recording(ABC):
    """Streams frames. One that cannot be read is reported to `warn` and skipped."""

    count: int | None = None
    """How many frames to expect, where that is known."""

    @abstractmethod
    def __iter__(self) -> Iterator[FrameSet]: ...


def natural_order(path: Path) -> list[tuple[int, str]]:
    """Sort key under which 2.png comes before 10.png."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [(int(part), "") if i % 2 else (0, part) for i, part in enumerate(parts)]


def stamp_at(index: int, fps: float) -> int:
    return round(index * NANOSECONDS / fps)
