import itertools
import struct
from contextlib import suppress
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


def rvl(counts, description="16UC1; compressedDepth rvl", header=bytes(12)):
    numbers, last = [], 0
    for is_known, run in itertools.groupby(counts.ravel().tolist(), bool):
        run = list(run)
        if not is_known:
            numbers += [len(run)]
            continue
        numbers += [0] * (not numbers) + [len(run)]
        for value in run:
            step, last = (value - last + 2**15) % 2**16 - 2**15, value
            numbers.append(2 * step if step >= 0 else -2 * step - 1)
    groups = []
    for number in [*numbers, 0]:
        *first, final = (int(digit) for digit in reversed(f"{number:o}"))
        groups += [digit | 8 for digit in first] + [final]
    words = np.reshape(groups + [0] * (-len(groups) % 8), (-1, 8)) << np.arange(28, -1, -4)
    data = np.r_[counts.shape[::-1], words.sum(axis=1)].astype("<u4").tobytes()
    return SimpleNamespace(format=description, data=header + data)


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
        rvl(MILLIMETRES),
        rvl(
            np.where(METRES > 0, 10100 / np.maximum(METRES, 0.1) - 1009, 0).round().astype(int),
            "32FC1; compressedDepth rvl",
            struct.pack("<iff", 0, 10100, -1009),
        ),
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
        (
            SimpleNamespace(format=rvl(MILLIMETRES).format, data=rvl(MILLIMETRES).data[:90]),
            "cut off",
        ),
        (SimpleNamespace(format="16UC1; compressedDepth rvl", data=bytes(14)), "not valid RVL"),
        (SimpleNamespace(format="32FC1; compressedDepth", data=b"abc"), "empty"),
    ],
)
def test_what_is_no_depth_is_refused(message, cause):
    with pytest.raises(ImageError, match=cause):
        decode_depth(message)


def test_rvl_keeps_runs_of_holes_and_the_largest_steps():
    counts = np.random.default_rng(1).choice([0, 0, 1, 40000, 65000], (12, 16))
    np.testing.assert_allclose(decode_depth(rvl(counts), 1.0), counts)


def test_any_bytes_as_rvl_give_depth_or_an_image_error():
    rng, good = np.random.default_rng(0), rvl(MILLIMETRES)
    for _ in range(300):
        data = np.frombuffer(good.data, np.uint8).copy()
        data[rng.integers(20, len(data), 3)] = rng.integers(0, 256, 3)
        with suppress(ImageError):
            assert decode_depth(SimpleNamespace(format=good.format, data=data)).shape == (12, 16)


@pytest.mark.parametrize("unit", [0, 1e-4])
def test_the_highest_counts_are_no_distances(unit):
    counts = MILLIMETRES.copy()
    counts[0, :2] = 65535, 65533
    assert decode_depth(raw(counts, "16UC1"), unit)[0, :2].tolist() == [0, 0]
