"""Where one named coordinate frame is in another."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from feature_tracker.core.calibration import ROTATION_SLACK


@dataclass(frozen=True)
class Transform:
    """The pose of the frame `child` in the frame `parent`, as its source gave it."""

    parent: str
    child: str
    translation: tuple[float, ...]
    rotation: tuple[float, ...]
    """A quaternion: x, y, z, w."""
    stamp_ns: int = 0
    is_static: bool = True
    """Whether it holds at all times, and not only at its stamp."""


def plain_frame(name: str) -> str:
    """Return a frame's name without the leading slash that ROS 1 allowed."""
    return name.lstrip("/")


def is_unit_quaternion(values: Iterable[float]) -> bool:
    """Return whether four numbers have the length 1, as far as a few typed digits allow."""
    return abs(math.hypot(*values) - 1) <= ROTATION_SLACK
