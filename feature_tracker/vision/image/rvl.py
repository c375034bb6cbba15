"""Depth images in the format of Wilson, "Fast Lossless Depth Image Compression"."""

from feature_tracker import _native
from feature_tracker.core.arrays import Ints, Pixels


def decode(stream: Pixels, width: int, height: int) -> Ints:
    """Return the 16-bit counts in a stream of bytes. A damaged stream raises a `ValueError`."""
    return _native.decode_rvl(stream, width * height).reshape(height, width)
