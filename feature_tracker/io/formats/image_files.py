"""Image files to pixels, within the limits on size."""

from pathlib import Path

import cv2
import numpy as np

from feature_tracker.core.arrays import Array
from feature_tracker.core.errors import ImageError, ParameterError
from feature_tracker.core.limits import MOST_IMAGE_BYTES, check_image_size
from feature_tracker.io.formats.image_headers import read_header

_FLIPS = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}
"""By EXIF orientation, OpenCV's code for the flip; from 5 on, a transposition comes first."""


def image_bytes(file: Path) -> bytes:
    with file.open("rb") as stream:
        is_small = file.stat().st_size <= MOST_IMAGE_BYTES
        if is_small and (file.is_file() or file.is_fifo()):
            return stream.read()
    raise ImageError(f"it is no file within the limit of {MOST_IMAGE_BYTES >> 20} MiB")


def decode_image(data: bytes, upright: bool = False) -> Array:
    """Return grey or BGR at the file's own depth: as it is stored, or `upright` as EXIF says."""
    header = read_header(data)
    # Which formats OpenCV would turn upright itself depends on its version.
    flags = cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION
    try:
        image = cv2.imdecode(np.frombuffer(data, np.uint8), flags)
    except cv2.error:
        image = None
    if image is None:
        raise ImageError(
            f"the {header.format} image of {len(data)} bytes is corrupt, or of a variant "
            f"that OpenCV {cv2.__version__} does not decode"
        )
    check_image_size(image.shape[1], image.shape[0])
    return oriented(image, header.orientation) if upright else image


def read_mask(path: str) -> Array:
    try:
        return decode_image(image_bytes(Path(path)), upright=True)
    except OSError as error:
        raise ParameterError(f"cannot read the mask {path}: {error.strerror}") from error
    except ImageError as error:
        raise ParameterError(
            f"the mask {path} is not an image that can be used: {error}"
        ) from error


def oriented(image: Array, orientation: int) -> Array:
    """Turn or mirror an image as that EXIF orientation says."""
    if orientation >= 5:
        image = cv2.transpose(image)
    return cv2.flip(image, _FLIPS[orientation]) if orientation in _FLIPS else image
