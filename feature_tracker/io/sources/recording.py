"""What all kinds of recorded input have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from feature_tracker.core.arrays import Pixels
from feature_tracker.geometry.camera import Calibration

NANOSECONDS = 10**9
DEFAULT_FPS = 30.0

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Frame:
    index: int
    """Counts from 0, and includes frames that could not be read."""
    stamp_ns: int
    image: Pixels
    frame_id: str = "camera"
    calibration: Calibration | None = None
    """The latest that the recording itself holds."""


class Recording(ABC):
    """Streams frames. One that cannot be read is reported to `warn` and skipped."""

    count: int | None = None
    """How many frames to expect, where that is known."""

    @abstractmethod
    def __iter__(self) -> Iterator[Frame]: ...


def natural_order(path: Path) -> list[tuple[int, str]]:
    """Sort key under which 2.png comes before 10.png."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [(int(part), "") if i % 2 else (0, part) for i, part in enumerate(parts)]


def stamp_at(index: int, fps: float) -> int:
    return round(index * NANOSECONDS / fps)
