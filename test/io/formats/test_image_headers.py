import struct

import cv2
import numpy as np
import pytest

from feature_tracker import ImageError
from feature_tracker.io.formats.image_files import decode_image
from feature_tracker.io.formats.image_headers import read_header

from support.images import encoded, jpeg_claiming, tiff_directory, with_orientation
from support.scenes import poster

BGR = poster(0, 64, 48)
JPEG = encoded(BGR, ".jpg")


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".bmp", ".ppm", ".webp", ".jp2"])
def test_the_size_is_the_decoders(suffix):
    data = encoded(BGR, suffix)
    assert read_header(data)[1:] == (64, 48, 1)
    assert decode_image(data).shape == (48, 64, 3)


def test_lossy_webp_and_progressive_jpeg():
    for suffix, option in (
        (".webp", cv2.IMWRITE_WEBP_QUALITY),
        (".jpg", cv2.IMWRITE_JPEG_PROGRESSIVE),
    ):
        assert read_header(cv2.imencode(suffix, BGR, [option, 1])[1].tobytes())[1:3] == (64, 48)


@pytest.mark.parametrize("stray", [b"\x17", b"\xff\x00", b"\xff\xff", b"\xff\xd0", b"\xff\x01"])
def test_stray_bytes_do_not_hide_the_size_of_a_jpeg(stray):
    assert read_header(jpeg_claiming(JPEG, 64, 48, stray))[1:3] == (64, 48)
    with pytest.raises(ImageError, match="30000 x 30000; the limits"):
        read_header(jpeg_claiming(JPEG, 30000, 30000, stray))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (jpeg_claiming(JPEG, 8000, 8000), "cut off"),
        (tiff_directory((256, 30000), (257, 30000)), "limits"),
        (tiff_directory((256, 30000), (256, 64), (257, 30000), (257, 48), order=">"), "limits"),
        (tiff_directory((256, 64), (257, 48), (322, 16000), (323, 16000)), "tiles"),
        (tiff_directory((256, 64)), "does not say its size"),
        (b"BM" + bytes(12) + struct.pack("<Iii", 40, 30000, -30000), "limits"),
        (b"P5 # 10 10\n30000 30000 255\n", "limits"),
        (b"GIF89a" + bytes(20), "it is a GIF image"),
        (b"\0\0\0\x18ftypheic" + bytes(20), "it is a HEIC image"),
        (b"\0\0\0\x01\x67" + bytes(20), "H.264"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(data, words):
    with pytest.raises(ImageError, match=words):
        read_header(data)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("orientation", range(1, 9))
def test_upright_is_how_a_viewer_shows_it(orientation, order):
    data = with_orientation(JPEG, orientation, order)
    shown = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)
    assert np.array_equal(decode_image(data, upright=True), shown)
    assert np.array_equal(decode_image(data), decode_image(JPEG))
