"""What all kinds of recorded input have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.io.sources.pairing import USUAL_TOLERANCE

DEFAULT_FPS = 30.0
NO_STAMPS = "no time stamps"
WITHOUT_OWN_STAMPS = "its samples go by their stamps, which --fps replaces"

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Wishes:
    """What a user has said about a recording's other sensors."""

    topics: Mapping[str, str] = field(default_factory=dict)
    """Of a bag, by sensor, where they are not to be guessed."""
    tolerance: float = USUAL_TOLERANCE
    depth_unit: float = 0.0


class Recording(ABC):
    """Streams frames. One that cannot be read is reported to `warn` and skipped."""

    def __init__(self) -> None:
        self.count: int | None = None
        """How many frames to expect, where that is known."""
        self.sensors: dict[str, str] = {}
        """Where each other sensor was found."""
        self.left_out: dict[str, str] = {}
        """By sensor, why one that the recording has cannot be used."""
        self.image_topic = ""
        self.description = ""
        """Of a dataset or bag: what it is, and where its images are."""
        self.calibrated_by = ""
        self.calibration_file: Path | None = None
        self.topics: list[str] = []
        """All topics of a bag."""
        self.detector_topics: list[str] = []
        self.with_transforms = False
        """Set it to get the recording's transforms with its frames. Reading them takes time."""

    def keep_sensors(self, names: Collection[str]) -> None:
        self.sensors = {name: place for name, place in self.sensors.items() if name in names}

    def summary(self, calibration: str = "") -> str:
        """Say in a line what is used; `calibration` is a file that replaces the recording's own."""
        parts = [f"{name} {place}" for name, place in self.sensors.items()]
        parts.append(f"calibration {calibration or self.calibrated_by or 'none'}")
        return f"using {', '.join([self.description, *parts])}" if self.description else ""

    def detector_runs(self, topic: str) -> list[DetectorRun]:
        """Return the messages of a bag's topic, or raise an `InputError` that says why not."""
        return []

    @abstractmethod
    def __iter__(self) -> Iterator[FrameSet]: ...


def natural_order(path: Path) -> list[tuple[int, str]]:
    """Sort key under which 2.png comes before 10.png."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [(int(part), "") if i % 2 else (0, part) for i, part in enumerate(parts)]


def stamp_at(index: int, fps: float) -> int:
    return round(index * NANOSECONDS / fps)


def without_stamps(path: Path, fps: float, fault: str = NO_STAMPS) -> str:
    return f"{path} has {fault}, so velocities assume {fps:g} Hz; give the true rate with --fps"
