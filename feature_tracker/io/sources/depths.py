"""Depth images as float metres, from the encodings of REP 118 and from compressedDepth."""

import struct

import numpy as np

from feature_tracker.core.arrays import Array, Floats
from feature_tracker.core.errors import ImageError
from feature_tracker.core.limits import check_image_size
from feature_tracker.io.formats.ros_types import CompressedImage, RawImage
from feature_tracker.io.sources.encodings import decode_compressed, raw_pixels
from feature_tracker.vision.image import rvl

_MILLIMETRE = 0.001
_HEADER = struct.Struct("<iff")
"""Of compressedDepth: a format, and two constants that turn 16 bits into float metres."""
_RVL_SIZE = struct.Struct("<II")
_PNG = b"\x89PNG"
_FIRST_ERROR_CODE = 0xFFF0
"""Drivers give the highest counts for "too far" or "saturated", and those are no distances."""


def decode_depth(message: RawImage | CompressedImage, unit: float = 0.0) -> Floats:
    """`unit` is the metres per count; 0 means millimetres for 16 bits, and metres for floats."""
    if hasattr(message, "format"):
        values = _unpacked(message.format, bytes(message.data))
    elif (encoding := message.encoding.strip().lower()) == "32fc1":
        values = raw_pixels(message, message.height, 1, "f4")
    elif encoding in ("16uc1", "mono16"):
        values = raw_pixels(message, message.height, 1, "u2")
    else:
        raise ImageError(f"its encoding is '{message.encoding}'; depth must be 16UC1 or 32FC1")
    return in_metres(values, unit)


def in_metres(values: Array, unit: float) -> Floats:
    if values.ndim != 2 or values.dtype == np.uint8:
        raise ImageError("it is a picture, not one channel of 16-bit or float distances")
    with np.errstate(all="ignore"):
        factor = unit or (1.0 if values.dtype.kind == "f" else _MILLIMETRE)
        result: Floats = np.multiply(values, factor, dtype=np.float32)
    if values.dtype.kind == "u" and values.dtype.itemsize == 2:
        result[values >= _FIRST_ERROR_CODE] = 0
    return result


def _unpacked(description: str, data: bytes) -> Array:
    words = description.lower()
    if "compresseddepth" not in words or data.startswith(_PNG):
        return decode_compressed("", data)
    payload = data[_HEADER.size :]
    is_rvl = "rvl" in words and not payload.startswith(_PNG)
    counts = _from_rvl(payload) if is_rvl else decode_compressed("", payload)
    if not words.startswith("32fc1"):
        return counts
    _, scale, offset = _HEADER.unpack_from(data)
    with np.errstate(all="ignore"):
        return np.where(counts > 0, scale / (counts.astype(np.float32) - offset), np.float32(0))


def _from_rvl(data: bytes) -> Array:
    try:
        width, height = _RVL_SIZE.unpack_from(data)
        check_image_size(width, height)
        stream = np.frombuffer(data, np.uint8, offset=_RVL_SIZE.size)
        return rvl.decode(stream, width, height)
    except (struct.error, ValueError) as error:
        raise ImageError(f"it is not valid RVL: {error}") from error
