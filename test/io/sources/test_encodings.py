import struct
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.io.sources.encodings import ImageDecoder, decode_compressed, decode_raw

from support.scenes import pan, poster, run

BGR = poster(0, 64, 48)
JPEG, PNG = (cv2.imencode(suffix, BGR)[1].tobytes() for suffix in (".jpg", ".png"))


def raw(pixels, encoding, padding=0, big_endian=False, **changes):
    pixels = pixels.astype(pixels.dtype.newbyteorder(">" if big_endian else "<"))
    rows = [row.tobytes() + b"\xee" * padding for row in pixels]
    fields = {
        "height": len(rows),
        "width": pixels.shape[1],
        "step": len(rows[0]),
        "data": b"".join(rows),
    }
    return SimpleNamespace(encoding=encoding, is_bigendian=big_endian, **(fields | changes))


@pytest.mark.parametrize("padding", [0, 1, 2])
@pytest.mark.parametrize(("bits", "big_endian"), [(8, False), (16, False), (16, True)])
@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("mono{}", 1),
        ("{}UC1", 1),
        ("{}UC3", [0, 1, 2]),
        ("bgr{}", [0, 1, 2]),
        ("rgb{}", [2, 1, 0]),
        ("bgra{}", [0, 1, 2, 0]),
        ("rgba{}", [2, 1, 0, 0]),
    ],
)
def test_plain_encodings_decode_exactly(name, channels, bits, big_endian, padding):
    source = BGR if bits == 8 else BGR.astype(np.uint16) * 201 + 7
    decoded = decode_raw(raw(source[..., channels], name.format(bits), padding, big_endian))
    assert np.array_equal(decoded, source[..., 1] if channels == 1 else source)


def test_a_step_that_is_no_multiple_of_the_pixel_size():
    source = poster(0, 642, 20)
    message = raw(source, "bgr8", padding=2)
    assert message.step == 1928
    assert np.array_equal(decode_raw(message), source)


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("pattern", ["rggb", "bggr", "gbrg", "grbg"])
def test_bayer_patterns_give_the_right_colour(pattern, bits):
    colour = {"b": 20, "g": 110, "r": 230}
    tile = np.array([colour[letter] for letter in pattern], f"uint{bits}").reshape(2, 2)
    assert (
        decode_raw(raw(np.tile(tile, (8, 8)), f"bayer_{pattern}{bits}")) == (20, 110, 230)
    ).all()


@pytest.mark.parametrize(
    ("encoding", "pixels"),
    [
        ("yuv422", np.tile([[90, 81], [240, 81]], (16, 8, 1))),
        ("yuv422_yuy2", np.tile([[81, 90], [81, 240]], (16, 8, 1))),
        ("nv21", np.r_[np.full((16, 16), 81), np.tile([240, 90], (8, 8))]),
    ],
)
def test_yuv_red_is_red(encoding, pixels):
    decoded = decode_raw(raw(pixels.astype(np.uint8), encoding, padding=4, height=16))
    np.testing.assert_allclose(decoded, np.broadcast_to((0, 0, 255), (16, 16, 3)), atol=2)


@pytest.mark.parametrize(
    "description", ["png", "", "rgb8; png compressed bgr8", "bgr8; png compressed "]
)
def test_compressed_payloads_are_bgr(description):
    assert np.array_equal(decode_compressed(description, PNG), BGR)


def test_a_payload_that_was_compressed_as_rgb_is_swapped_back():
    assert np.array_equal(decode_compressed("rgb8; png compressed rgb8", PNG), BGR[..., ::-1])


def test_a_padded_jpeg_is_whole():
    assert np.abs(decode_compressed("jpg", JPEG + bytes(100)).astype(int) - BGR).mean() < 4


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (raw(BGR, "bgr8", data=bytes(100)), "truncated: 100 bytes"),
        (raw(BGR, "bgr8", step=0), "step is 0"),
        (raw(BGR, "bgr8", width=0, height=0), "0 x 0"),
        (raw(BGR, "bgr8", width=2**20, height=2**20), "limits"),
        (raw(BGR, "32FC2"), "'32FC2' is not supported"),
        (raw(BGR[:, :63, :2], "yuv422"), "odd size"),
        (SimpleNamespace(format="jpeg", data=JPEG[:900]), "cut off"),
        (SimpleNamespace(format="png", data=PNG[:900]), "cut off"),
        (SimpleNamespace(format="jpeg", data=b""), "empty"),
        (SimpleNamespace(format="h264", data=bytes(50)), "'h264'"),
        (SimpleNamespace(format="16UC1; compressedDepth", data=bytes(12) + PNG), "compressedDepth"),
        (
            SimpleNamespace(
                format="png", data=PNG[:16] + struct.pack(">II", 30000, 30000) + PNG[24:]
            ),
            "limits",
        ),
    ],
)
def test_bad_images_are_refused_with_the_reason(message, words):
    with pytest.raises(ft.ImageError, match=words):
        ImageDecoder().decode(message)


def test_thermal_images_track_while_a_hot_object_enters():
    scene, decoder, frames = pan(50, (0.5, 0.2)), ImageDecoder(), []
    for index, frame in enumerate(scene.frames()):
        counts = (7000 + frame * 3.9).astype(np.uint16)
        counts[:, : 4 * min(max(index - 10, 0), 20)] = 40000
        frames.append(decoder.decode(raw(counts, "mono16")))
    results = run(ft.create("imm_jv", max_tracks=60, replenish=False), frames)
    clear = results[0].ids[(results[0].positions[:, 0] > 95) & (results[0].positions[:, 0] < 280)]
    assert len(clear) > 25
    assert np.isin(clear, results[-1].ids[results[-1].visible]).mean() > 0.9
    assert compare_with_scene(results, scene).scores()["error_px"] < 0.15


@pytest.mark.parametrize(
    ("description", "is_mosaic"),
    [
        ("bayer_rggb8; png compressed mono8", False),
        ("bayer_rggb8; png compressed bayer_rggb8", True),
        ("bayer_rggb8; png compressed ", True),
        ("bayer_rggb8; png", True),
    ],
)
def test_a_bayer_cameras_payload_is_demosaiced_unless_it_was_made_grey(description, is_mosaic):
    mosaic = np.tile(np.array([[230, 110], [110, 20]], np.uint8), (8, 8))
    decoded = decode_compressed(description, cv2.imencode(".png", mosaic)[1].tobytes())
    assert (decoded == ((20, 110, 230) if is_mosaic else mosaic)).all()


def ground_contrast(counts, ground, encoding="mono16"):
    """Return the grey levels over which the ground's values are spread, once the curve is still."""
    decoder = ImageDecoder()
    first, *_, last = (decoder.decode(raw(counts, encoding)) for _ in range(30))
    assert np.abs(first.astype(int) - last).max() <= 1
    return np.ptp(np.percentile(last[ground], (1, 99)))


@pytest.mark.parametrize("share", [0.0, 0.45, 0.55, 0.8, 0.93])
@pytest.mark.parametrize("other", ["sky", "sky and sun", "fire"])
def test_the_ground_keeps_its_contrast_beside_what_is_far_colder_or_hotter(share, other):
    rng, grey = np.random.default_rng(0), poster(0, 320, 240)[..., 1].astype(float)
    counts, rows = 8000 + 2 * grey, round(240 * share)
    counts[:rows] = np.linspace(6440, 6500, rows)[:, None]
    if other == "fire":
        rows //= 2
        counts[:rows], counts[rows:] = 20000 + 80 * grey[:rows], 8000 + 2 * grey[rows:]
    elif other == "sky and sun":
        counts[: rows // 2, :40] = 60000
    assert ground_contrast(rng.normal(counts, 3).astype(np.uint16), np.s_[rows:]) > 45


@pytest.mark.parametrize(
    ("encoding", "kind", "offset", "gain"),
    [
        ("32FC1", "f4", 0, 1 / 255),
        ("32FC1", "f4", 293, 0.02),
        ("64FC1", "f8", 0, 1e6),
        ("16SC1", "i2", -500, 3),
    ],
)
def test_floats_in_any_unit_and_signed_counts_track(encoding, kind, offset, gain):
    scene, decoder, frames = pan(10, (0.5, 0.2)), ImageDecoder(), []
    for frame in scene.frames():
        values = (offset + gain * frame.astype(float)).astype(kind)
        if kind[0] == "f":
            values[0, :3] = np.nan, np.inf, -np.inf
        frames.append(decoder.decode(raw(values, encoding)))
    results = run(ft.create("imm_jv", max_tracks=60), frames)
    assert np.isin(results[0].ids, results[-1].ids[results[-1].visible]).sum() > 50
    assert compare_with_scene(results, scene).scores()["error_px"] < 0.1
