"""What an image file says of itself, read before any pixel is allocated.

A decoder believes any size, so only the formats whose size is read here are ever decoded.
"""

import re
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

from feature_tracker.core.errors import ImageError
from feature_tracker.core.limits import MOST_PIXELS, check_image_size
from feature_tracker.io.formats.file_kinds import KIND_BYTES, kind_of

_JPEG_MARKER = re.compile(rb"\xff[^\0\xff]")
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_WITHOUT_LENGTH = {0x01, *range(0xD0, 0xDA)}
_MOST_SEGMENTS = 10_000
_WIDTH, _HEIGHT, _ORIENTATION, _TILE_WIDTH, _TILE_HEIGHT = 256, 257, 274, 322, 323
_TIFF_NUMBERS = {1: "B", 3: "H", 4: "I", 6: "b", 8: "h", 9: "i", 16: "Q", 17: "q"}


class ImageHeader(NamedTuple):
    """A file's format, and the size in which its pixels are stored."""

    format: str
    width: int
    height: int
    orientation: int = 1
    """EXIF's number for how they are to be shown; 1 is as they are."""


_Facts = tuple[int, int, int]


def read_header(data: bytes) -> ImageHeader:
    """Refuse what is too large, cut off, or of a format that is not read."""
    for name, (start, read) in _FORMATS.items():
        if re.match(start, data, re.DOTALL):
            try:
                header = ImageHeader(name, *read(data))
            except (struct.error, LookupError, OverflowError):
                raise ImageError(f"the {name} image is corrupt: it does not say its size") from None
            check_image_size(header.width, header.height)
            return header
    kind = kind_of(data[:KIND_BYTES]) or ("corrupt, or of an unknown format" if data else "empty")
    raise ImageError(f"it is {kind}; images are read as {', '.join(_FORMATS)}")


def _jpeg(data: bytes) -> _Facts:
    at, orientation = 2, 1
    for _ in range(_MOST_SEGMENTS):
        # Decoders pass over stray bytes between segments, so this must too.
        if (found := _JPEG_MARKER.search(data, at)) is None:
            raise _cut_off(data, "JPEG")
        marker, at = data[found.end() - 1], found.end()
        if marker in _JPEG_FRAMES:
            height, width = struct.unpack_from(">HH", data, at + 3)
            check_image_size(width, height)
            # Decoders fill the missing rows with grey, which a tracker would take for the scene.
            # With Huffman codes, each block of 64 pixels takes a bit at the very least.
            too_short = marker < 0xC8 and 8 * len(data) < width * height // 64
            if too_short or data.rfind(b"\xff\xd9", at) < 0:
                raise _cut_off(data, "JPEG")
            return width, height, orientation
        if marker not in _JPEG_WITHOUT_LENGTH:
            (length,) = struct.unpack_from(">H", data, at)
            if marker == 0xE1 and data.startswith(b"Exif\0", at + 2):
                orientation = _orientation(data[at + 8 : at + length])
            at += max(length, 2)
    raise LookupError


def _png(data: bytes) -> _Facts:
    # Some cameras pad their buffers, so the end need not be last.
    if data.rfind(b"IEND") < 0:
        raise _cut_off(data, "PNG")
    name, width, height = struct.unpack_from(">4sII", data, 12)
    if name != b"IHDR":
        raise LookupError
    at = 8
    for _ in range(_MOST_SEGMENTS):
        length, name = struct.unpack_from(">I4s", data[at : at + 8].ljust(8, b"\0"))
        if name == b"eXIf":
            return width, height, _orientation(data[at + 8 : at + 8 + length])
        if (at := at + length + 12) >= len(data):
            break
    return width, height, 1


def _tiff(data: bytes) -> _Facts:
    tags: dict[int, int] = {}
    for tag, value in _tiff_numbers(data):
        tags[tag] = max(value, tags.get(tag, 0))
    if tags.get(_TILE_WIDTH, 1) * tags.get(_TILE_HEIGHT, 1) > MOST_PIXELS:
        raise ImageError(f"the TIFF image has tiles of over {MOST_PIXELS // 10**6} megapixels")
    return tags[_WIDTH], tags[_HEIGHT], 1  # its decoder cannot be kept from turning it upright


def _tiff_numbers(data: bytes) -> Iterator[tuple[int, int]]:
    """Yield the tags of the first directory that hold one whole number."""
    order = "<" if data[:2] == b"II" else ">"
    is_big = b"+" in data[2:4]
    offset, counter, entry = ("Q", "Q", "HHQ8s") if is_big else ("I", "H", "HHI4s")
    (at,) = struct.unpack_from(order + offset, data, 8 if is_big else 4)
    (count,) = struct.unpack_from(order + counter, data, at)
    if count > _MOST_SEGMENTS:
        raise LookupError
    for index in range(count):
        place = at + struct.calcsize(counter) + index * struct.calcsize(order + entry)
        tag, kind, values, value = struct.unpack_from(order + entry, data, place)
        if tag in (_WIDTH, _HEIGHT, _TILE_WIDTH, _TILE_HEIGHT, _ORIENTATION):
            if values != 1:
                raise LookupError
            yield tag, struct.unpack_from(order + _TIFF_NUMBERS[kind], value)[0]


def _orientation(exif: bytes) -> int:
    """Damaged EXIF data costs only itself."""
    try:
        numbers = _tiff_numbers(exif.removeprefix(b"Exif\0\0"))
        value = next((value for tag, value in numbers if tag == _ORIENTATION), 1)
    except (struct.error, LookupError, OverflowError):
        return 1
    return value if 1 <= value <= 8 else 1


def _bmp(data: bytes) -> _Facts:
    (header_size,) = struct.unpack_from("<I", data, 14)
    width, height = struct.unpack_from("<HH" if header_size == 12 else "<ii", data, 18)
    return width, abs(height), 1


def _netpbm(data: bytes) -> _Facts:
    words = re.sub(rb"#[^\r\n]*", b" ", data[2:4096]).split(maxsplit=2)
    if len(words) < 3 or not all(word.isdigit() and len(word) < 10 for word in words[:2]):
        raise LookupError
    return int(words[0]), int(words[1]), 1


def _webp(data: bytes) -> _Facts:
    kind = data[12:16]
    if kind == b"VP8 ":
        width, height = struct.unpack_from("<HH", data, 26)
        return width & 0x3FFF, height & 0x3FFF, 1
    if kind == b"VP8L":
        (bits,) = struct.unpack_from("<I", data, 21)
        return 1 + (bits & 0x3FFF), 1 + (bits >> 14 & 0x3FFF), 1
    if kind != b"VP8X":
        raise LookupError
    flags, *sides = struct.unpack_from("<B3x3s3s", data, 20)
    width, height = (1 + int.from_bytes(side, "little") for side in sides)
    return width, height, _orientation(data[data.rfind(b"EXIF") + 8 :]) if flags & 8 else 1


def _jpeg_2000(data: bytes) -> _Facts:
    at = data.find(b"\xff\x4f\xff\x51")
    if at < 0:
        raise LookupError
    width, height = struct.unpack_from(">II", data, at + 8)
    return width, height, 1


def _cut_off(data: bytes, name: str) -> ImageError:
    return ImageError(f"the {name} image is cut off after {len(data)} bytes")


_FORMATS: dict[str, tuple[bytes, Callable[[bytes], _Facts]]] = {
    "JPEG": (rb"\xff\xd8\xff", _jpeg),
    "PNG": (rb"\x89PNG\r\n\x1a\n", _png),
    "TIFF": (rb"II[*+]\0|MM\0[*+]", _tiff),
    "BMP": (rb"BM", _bmp),
    "Netpbm": (rb"P[1-6fF]\s", _netpbm),
    "WebP": (rb"RIFF....WEBP", _webp),
    "JPEG 2000": (rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", _jpeg_2000),
}
