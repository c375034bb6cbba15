"""How an MP4 or QuickTime file says that it is to be shown.

Phones store portrait video sideways. OpenCV 4.6 turns it the wrong way and 4.11 not at all, and
the PyAV of Ubuntu 22.04 and 24.04 is too old to tell the angle of a frame.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from feature_tracker.core.arrays import Floats

_Span = tuple[int, int]
_MOST_BOXES = 1000
_ORIENTATIONS = {
    (1, 0, 0, 1): 1,
    (-1, 0, 0, 1): 2,
    (-1, 0, 0, -1): 3,
    (1, 0, 0, -1): 4,
    (0, 1, 1, 0): 5,
    (0, 1, -1, 0): 6,
    (0, -1, -1, 0): 7,
    (0, -1, 1, 0): 8,
}
"""From the signs of a display matrix to EXIF's number for the same turn."""


def mp4_orientation(path: Path) -> int | None:
    """Return that of the first video track, or None for another container or an odd angle."""
    with path.open("rb") as file, suppress(struct.error, StopIteration):
        movie = next(_boxes(file, (0, path.stat().st_size), b"moov"))
        for track in _boxes(file, movie, b"trak"):
            handler = next(_boxes(file, next(_boxes(file, track, b"mdia")), b"hdlr"))
            file.seek(handler[0] + 8)
            if file.read(4) == b"vide":
                own = _matrix(file, next(_boxes(file, track, b"tkhd")), 40)
                both = own @ _matrix(file, next(_boxes(file, movie, b"mvhd")), 36)
                return _ORIENTATIONS.get(tuple(np.sign(both).astype(int).ravel().tolist()))
    return None


def _boxes(file: BinaryIO, within: _Span, name: bytes) -> Iterator[_Span]:
    """Yield where the contents of each box of that name begin and end."""
    at, end = within
    for _ in range(_MOST_BOXES):
        if at + 8 > end:
            return
        file.seek(at)
        size, found = struct.unpack(">I4s", file.read(8))
        size = struct.unpack(">Q", file.read(8))[0] if size == 1 else size or end - at
        if found == name:
            yield file.tell(), min(at + size, end)
        at += max(size, 8)


def _matrix(file: BinaryIO, header: _Span, offset: int) -> Floats:
    file.seek(header[0])
    has_long_times = file.read(1) == b"\1"
    file.seek(header[0] + offset + 12 * has_long_times)
    return np.reshape(struct.unpack(">2i4x2i", file.read(20)), (2, 2)) / 2**16
