"""The one decoder of ROS images, for nodes and bags alike."""

import re

import cv2
import numpy as np

from feature_tracker.core.arrays import Array, Pixels
from feature_tracker.core.errors import ImageError
from feature_tracker.core.limits import check_image_size
from feature_tracker.io.formats.image_files import decode_image
from feature_tracker.io.formats.ros_types import Bytes, CompressedImage, RawImage
from feature_tracker.io.sources.tone import ToneMapper

# encoding: channels, NumPy kind of a channel, conversion to grey or BGR
_LAYOUTS: dict[str, tuple[int, str, int | None]] = {
    **dict.fromkeys(("yuv422", "uyvy"), (2, "u1", cv2.COLOR_YUV2BGR_UYVY)),
    **dict.fromkeys(("yuv422_yuy2", "yuyv"), (2, "u1", cv2.COLOR_YUV2BGR_YUY2)),
    "nv21": (1, "u1", cv2.COLOR_YUV2BGR_NV21),
    "nv12": (1, "u1", cv2.COLOR_YUV2BGR_NV12),
    **{
        f"{name}c{channels}": (channels, kind, None)
        for name, kind in {"16s": "i2", "32s": "i4", "32f": "f4", "64f": "f8"}.items()
        for channels in (1, 3)
    },
}
for _bits, _kind in ((8, "u1"), (16, "u2")):
    _LAYOUTS |= {
        f"mono{_bits}": (1, _kind, None),
        f"{_bits}uc1": (1, _kind, None),
        f"{_bits}uc3": (3, _kind, None),
        f"{_bits}uc4": (4, _kind, cv2.COLOR_BGRA2BGR),
        f"bgr{_bits}": (3, _kind, None),
        f"rgb{_bits}": (3, _kind, cv2.COLOR_RGB2BGR),
        f"bgra{_bits}": (4, _kind, cv2.COLOR_BGRA2BGR),
        f"rgba{_bits}": (4, _kind, cv2.COLOR_RGBA2BGR),
        # ROS names a Bayer pattern by its first row, and OpenCV by its second.
        f"bayer_rggb{_bits}": (1, _kind, cv2.COLOR_BayerBG2BGR),
        f"bayer_bggr{_bits}": (1, _kind, cv2.COLOR_BayerRG2BGR),
        f"bayer_gbrg{_bits}": (1, _kind, cv2.COLOR_BayerGR2BGR),
        f"bayer_grbg{_bits}": (1, _kind, cv2.COLOR_BayerGB2BGR),
    }


class ImageDecoder:
    """Turns one camera's messages into 8-bit grey or BGR images."""

    def __init__(self) -> None:
        self._tone = ToneMapper()

    def decode(self, message: RawImage | CompressedImage) -> Pixels:
        """Decode a `sensor_msgs` Image or CompressedImage, from rclpy or from a bag."""
        if hasattr(message, "format"):
            return self._tone.to_8_bits(decode_compressed(message.format, message.data))
        return self._tone.to_8_bits(decode_raw(message))

    def decode_file(self, data: bytes) -> Pixels:
        return self._tone.to_8_bits(decode_image(data, upright=True))


def decode_raw(message: RawImage) -> Array:
    """Return an Image as grey or BGR at its own depth, perhaps as a view of its data."""
    encoding, width, height = message.encoding.strip().lower(), message.width, message.height
    if encoding not in _LAYOUTS:
        raise ImageError(
            f"the encoding '{message.encoding}' is not supported; use 8- or 16-bit mono, RGB, "
            "BGR or Bayer, 32FC1, or UYVY, YUYV, NV12 or NV21"
        )
    channels, kind, conversion = _LAYOUTS[encoding]
    planar = encoding.startswith("nv")
    if (channels == 2 or planar) and (width % 2 or (planar and height % 2)):
        raise ImageError(f"a {encoding} image cannot have the odd size {width} x {height}")
    image = raw_pixels(message, height * 3 // 2 if planar else height, channels, kind)
    return image if conversion is None else cv2.cvtColor(image, conversion)


def raw_pixels(message: RawImage, rows: int, channels: int, kind: str) -> Array:
    """Return an Image's values of a NumPy `kind`, without its padding and in native byte order."""
    encoding, width, height, step = message.encoding, message.width, message.height, message.step
    check_image_size(width, height)
    stored = np.dtype(f"{'>' if message.is_bigendian else '<'}{kind}")
    if step < (row_bytes := width * channels * stored.itemsize):
        raise ImageError(
            f"step is {step}, but a row of {width} {encoding} pixels takes {row_bytes}"
        )
    if len(message.data) < (needed := step * (rows - 1) + row_bytes):
        raise ImageError(
            f"the image is truncated: {len(message.data)} bytes, where {width} x {height} "
            f"{encoding} with step {step} takes {needed}"
        )
    strides = (step, channels * stored.itemsize, stored.itemsize)
    image: Array = np.ndarray((rows, width, channels), stored, message.data, 0, strides)
    # A step need not be a multiple of the pixel size, which OpenCV cannot express.
    return np.ascontiguousarray(image[..., 0] if channels == 1 else image, kind)


def decode_compressed(description: str, data: Bytes) -> Array:
    """Return a JPEG, PNG or similar payload as grey or BGR at its own depth."""
    words = re.findall(r"\w+", description.lower())
    if "compresseddepth" in words:
        raise ImageError("compressedDepth holds distances, not a picture; use the camera's image")
    try:
        image = decode_image(bytes(data))
    except ImageError as error:
        if not words:
            raise
        raise ImageError(f"the '{description.strip():.60}' image is refused: {error}") from error
    # In "rgb8; jpeg compressed bgr8" the last word is what the encoder was handed.
    handed = words[-1] if "compressed" in words[:-1] else "".join(words[:1])
    if image.ndim == 3 and "compressed" in words[:-1] and handed.startswith("rgb"):
        return np.ascontiguousarray(image[..., ::-1])
    is_mosaic = image.ndim == 2 and image.dtype in (np.uint8, np.uint16) and handed[:5] == "bayer"
    if is_mosaic and handed in _LAYOUTS:
        return cv2.cvtColor(image, _LAYOUTS[handed][2] or 0)
    return image
