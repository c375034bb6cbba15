import struct
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from feature_tracker import ImageError
from feature_tracker.io.sources.depths import decode_depth

METRES = np.random.default_rng(0).uniform(0.5, 8, (12, 16)).round(3)
METRES[3, 4] = 0
MILLIMETRES = (METRES * 1000).round().astype(np.uint16)


def raw(values, encoding, padding=0):
    rows = np.pad(values.view(np.uint8).reshape(12, -1), ((0, 0), (0, padding)))
    order = values.dtype.byteorder == ">"
    return SimpleNamespace(
        width=16,
        height=12,
        step=rows.shape[1],
        encoding=encoding,
        is_bigendian=order,
        data=rows.tobytes(),
    )


def packed(description, values, header=b""):
    return SimpleNamespace(
        format=description, data=header + cv2.imencode(".png", values)[1].tobytes()
    )


def inverse_depth(scale=10100.0, offset=-1009.0):
    counts = np.where(METRES > 0, scale / np.maximum(METRES, 0.1) + offset, 0)
    header = struct.pack("<iff", 0, scale, offset)
    return packed("32FC1; compressedDepth png", counts.round().astype(np.uint16), header)


@pytest.mark.parametrize(
    "message",
    [
        raw(MILLIMETRES, "16UC1"),
        raw(MILLIMETRES.astype(">u2"), "mono16", padding=3),
        raw(METRES.astype("<f4"), "32FC1", padding=1),
        raw(METRES.astype(">f4"), "32FC1"),
        packed("16UC1; compressedDepth", MILLIMETRES, bytes(12)),
        packed("16UC1; png compressed ", MILLIMETRES),
        inverse_depth(),
    ],
)
def test_every_encoding_gives_metres(message):
    depth = decode_depth(message)
    assert depth.dtype == np.float32
    np.testing.assert_allclose(depth, METRES, rtol=5e-4)


def test_another_unit():
    np.testing.assert_allclose(
        decode_depth(raw(MILLIMETRES, "16UC1"), 1e-4), METRES / 10, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (raw(MILLIMETRES, "rgb8"), "16UC1 or 32FC1"),
        (raw(MILLIMETRES, "32FC1"), "step is 32"),
        (packed("png", METRES.astype(np.uint8)), "a picture"),
        (packed("16UC1; compressedDepth rvl", MILLIMETRES), "RVL"),
        (SimpleNamespace(format="32FC1; compressedDepth", data=b"abc"), "empty"),
    ],
)
def test_what_is_no_depth_is_refused(message, cause):
    with pytest.raises(ImageError, match=cause):
        decode_depth(message)
