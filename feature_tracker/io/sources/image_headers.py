"""What a JPEG or PNG says of itself, read before any pixel is allocated."""

import struct

from feature_tracker.core.errors import ImageError

_PNG = b"\x89PNG\r\n\x1a\n"
_JPEG_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def declared_size(data: memoryview) -> tuple[int, int] | None:
    """Return width and height, or None for other formats. A file that is cut off is refused."""
    if data[:8] == _PNG and len(data) >= 24:
        _require_end(data, b"IEND", 8, "PNG")
        width, height = struct.unpack_from(">II", data, 16)
        return width, height
    if bytes(data[:2]) != b"\xff\xd8":
        return None
    at = 2
    while at + 9 <= len(data) and data[at] == 0xFF:
        if data[at + 1] in _JPEG_FRAME_MARKERS:
            # Decoders fill the missing rows with grey, which a tracker would take for the scene.
            _require_end(data, b"\xff\xd9", at, "JPEG")
            height, width = struct.unpack_from(">HH", data, at + 5)
            return width, height
        at += 1 if data[at + 1] == 0xFF else 2 + struct.unpack_from(">H", data, at + 2)[0]
    return None


def _require_end(data: memoryview, marker: bytes, start: int, kind: str) -> None:
    # Some cameras pad their buffers, so the marker need not be last.
    if marker not in bytes(data[-16:]) and marker not in bytes(data[start:]):
        raise ImageError(f"the {kind} image is cut off after {len(data)} bytes")
