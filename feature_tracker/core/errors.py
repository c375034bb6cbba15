"""The errors that bad input raises. After one, a tracker is as it was before the call."""

import difflib
from collections.abc import Iterable


class TrackerError(ValueError):
    """Base of every error that this package raises on purpose."""


class ParameterError(TrackerError):
    """An unknown method or parameter, or a value that is out of range."""


class ImageError(TrackerError):
    """An image of the wrong type, size or encoding."""


class StampError(TrackerError):
    """A time stamp that is no finite number, or not later than the one before."""


class TargetError(TrackerError):
    """Points, a box, corners or joints that cannot be tracked."""


class InputError(TrackerError):
    """A file or folder that is missing or cannot be read."""


class TransformError(TrackerError):
    """A transform that is missing or malformed. The nodes and the command warn of it."""


class OutputError(TrackerError):
    """A file that cannot be written, or that would be overwritten."""


class SensorWarning(UserWarning):
    """A sensor, its calibration or a detection is in doubt. Tracking goes on."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, or all."""
    names = list(known)
    nearest = difflib.get_close_matches(name.lower(), names, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"
