"""Whatever the readers are given, they return a result or raise a `TrackerError`."""

import contextlib
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from feature_tracker import TrackerError, read_calibration
from feature_tracker.io.formats import truth
from feature_tracker.io.formats.detection_files import DetectionFile
from feature_tracker.io.formats.image_headers import read_header
from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.rig import read_rig
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.io.formats.stamped_rows import stamped_rows
from feature_tracker.io.formats.targets import read_joints, read_points
from feature_tracker.io.formats.track_files import read_tracks
from feature_tracker.io.sources.depths import decode_depth
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.mp4 import mp4_orientation
from feature_tracker.runtime.settings import OBJECTS, POINTS, Settings

from support import calibrations
from support.bags import write_bag
from support.files import write_video
from support.images import encoded, with_orientation
from support.interface import RELEASES
from support.scenes import poster

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
BGR = poster(0, 32, 24)
GREY = BGR[..., 1].copy()
FILES = [encoded(BGR, suffix) for suffix in (".png", ".tif", ".bmp", ".ppm", ".webp")]
FILES += [with_orientation(encoded(BGR, ".jpg"), 6), encoded(GREY.astype(np.float32), ".tif")]
FILES += [encoded(GREY.astype(np.uint16), ".png")]
WORDS = st.sampled_from(
    [
        *[
            "frame",
            "id",
            "name",
            "x",
            "y",
            "w",
            "h",
            "score",
            "visible",
            "a_x",
            "a_y",
            "nan",
            "inf",
            "-1",
            "0",
            "1",
            "2.5",
            "3,5",
            "1e999",
            "1e300",
            "#",
        ],
        "",
        '"',
        "é",
    ]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | WORDS
    | st.dates()
    | st.binary(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=13) | st.dictionaries(WORDS | st.just("data"), inner, max_size=3)
    ),
    max_leaves=16,
)


@st.composite
def damaged(draw, data):
    """Most of a format's decisions are made near its two ends."""
    data = bytearray(data)
    places = st.integers(0, 63) | st.integers(-200, -1) | st.integers(0, len(data))
    patches = st.binary(max_size=4) | st.sampled_from([b"\xff" * 4, bytes(4), b"\x7f\xff"])
    for at, patch, replaces in draw(
        st.lists(st.tuples(places, patches, st.booleans()), max_size=4)
    ):
        at %= len(data)
        data[at : at + len(patch) * replaces] = patch
    return bytes(data[: draw(st.none() | st.integers(0, len(data)))])


@st.composite
def edited(draw, tree):
    """Return a YAML document with one entry changed, removed or renamed."""
    if not isinstance(tree, dict | list) or not tree or draw(st.integers(0, 7)) == 7:
        return draw(VALUES)
    tree = tree.copy()
    key = draw(st.sampled_from(list(tree) if isinstance(tree, dict) else range(len(tree))))
    if draw(st.integers(0, 3)) < 3:
        tree[key] = draw(edited(tree[key]))
    elif (value := tree.pop(key)) and isinstance(tree, dict):
        tree[draw(WORDS | st.integers() | st.none())] = value
    return tree


def attempt(read, *arguments):
    with contextlib.suppress(TrackerError):
        return read(*arguments)


def assert_is_an_image(image):
    assert image is None or (image.dtype == np.uint8 and image.shape[2:] in ((), (3,)))


@settings(seeded, max_examples=300)
@given(
    st.sampled_from(FILES).flatmap(damaged),
    st.sampled_from(["", "bayer_rggb8; png", "rgb8; png compressed rgb8"]),
)
def test_image_files_decode_to_the_size_that_their_header_gave(data, description):
    image = attempt(ImageDecoder().decode, SimpleNamespace(format=description, data=data))
    assert_is_an_image(image)
    assert image is None or sorted(image.shape[:2]) == sorted(read_header(data)[1:3])
    message = SimpleNamespace(format="32FC1; compressedDepth", data=data[:12] + data)
    assert (depth := attempt(decode_depth, message)) is None or depth.ndim == 2


@settings(seeded, max_examples=300)
@given(
    st.sampled_from(
        [
            "mono8",
            "mono16",
            "rgba16",
            "bayer_grbg16",
            "yuyv",
            "nv12",
            "32FC1",
            "64FC1",
            "32FC3",
            "32SC1",
            "16SC1",
            "16UC1",
            "x",
        ]
    ),
    st.tuples(*[st.integers(7, 12) | st.sampled_from([0, 2**32 - 1])] * 2),
    st.integers(0, 200) | st.just(2**32 - 1),
    st.binary(min_size=1, max_size=24),
    st.booleans(),
)
def test_raw_images(encoding, size, step, pattern, big_endian):
    message = SimpleNamespace(
        encoding=encoding,
        width=size[0],
        height=size[1],
        step=step,
        is_bigendian=big_endian,
        data=pattern * 1500,
    )
    decoder = ImageDecoder()
    for image in (attempt(decoder.decode, message) for _ in range(2)):
        assert_is_an_image(image)
        assert image is None or image.shape[1::-1] == size
    assert (depth := attempt(decode_depth, message)) is None or depth.shape[::-1] == size


TABLES = [
    (RELEASES[0] / f"{name}.csv").read_bytes() for name in ("points", "joints", "object_tracks")
]
HEADERS = ["", "x y", "frame id x y", "name x y", "frame a_x a_y", "frame x y w h score"]


@st.composite
def tables(draw):
    header, separator = draw(st.sampled_from(HEADERS)).split(), draw(st.sampled_from(",;\t "))
    width = len(header) or draw(st.integers(1, 10))
    cells = st.integers(0, 3).map(str) | st.floats().map(str) | WORDS
    rows = draw(st.lists(st.lists(cells, min_size=width, max_size=width), max_size=4))
    text = "\n".join(separator.join(row) for row in [header, *rows])
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])))


@settings(seeded, max_examples=300)
@given(data=tables() | st.sampled_from(TABLES).flatmap(damaged))
def test_tables(tmp_path, data):
    (path := tmp_path / "a.csv").write_bytes(data)
    assert (points := attempt(read_points, path)) is None or points.shape[1:] == (2,)
    for read in (
        read_joints,
        read_tracks,
        DetectionFile,
        truth.read_point_truth,
        truth.read_region_truth,
        lambda path: list(stamped_rows(path, 10**9)),
    ):
        attempt(read, path)


def documents(text):
    """Return a YAML text with damaged bytes, or with a changed entry."""
    tree = yaml.safe_load(text.removeprefix("%YAML:1.0").replace("!!opencv-matrix", ""))
    return damaged(text.encode()) | edited(tree).map(
        lambda t: yaml.safe_dump(t, sort_keys=False).encode()
    )


@pytest.mark.parametrize("name", calibrations.FORMATS)
@seeded
@given(data=st.data())
def test_calibrations(tmp_path, name, data):
    (tmp_path / "a").write_bytes(data.draw(documents(calibrations.FORMATS[name])))
    if calibration := attempt(read_calibration, tmp_path / "a"):
        assert np.isfinite([*calibration.left.matrix, *calibration.left.distortion]).all()
        assert all(isinstance(doubt, str) for doubt in calibration.doubts)
        attempt(calibration.rectified)


@pytest.mark.parametrize(
    ("name", "read"),
    [
        (
            "point_tracker",
            lambda path: Settings.resolve(POINTS, read_parameters(path, POINTS.node)),
        ),
        (
            "object_tracker",
            lambda path: Settings.resolve(OBJECTS, read_parameters(path, OBJECTS.node)),
        ),
        (
            "rig",
            lambda path: [Settings.resolve(POINTS, camera.parameters) for camera in read_rig(path)],
        ),
        ("arm", lambda path: load_skeleton(str(path))),
    ],
)
@seeded
@given(data=st.data())
def test_other_yaml_files(tmp_path, name, read, data):
    text = (RELEASES[0] / f"{name}.yaml").read_text()
    (tmp_path / "a").write_text(text)
    assert read(tmp_path / "a")
    (tmp_path / "a").write_bytes(data.draw(documents(text)))
    attempt(read, tmp_path / "a")


@cache
def recorded(storage, compression=None):
    with tempfile.TemporaryDirectory() as folder:
        if storage == "mov":
            path = write_video(Path(folder, "a.mov"), [GREY] * 2)
        else:
            path = Path(folder, "a.bag" if storage == "ros1" else "a")
            write_bag(path, [GREY] * 4, storage, compression=compression, matrix=np.eye(3))
        file = path if path.is_file() else next(path.glob("a*"))
        return file.name, file.read_bytes()


@pytest.mark.parametrize(
    "form",
    [("mcap",), ("mcap", "STORAGE"), ("mcap", "FILE"), ("sqlite3",), ("ros1",), ("ros1", "LZ4")],
)
@seeded
@given(data=st.data())
def test_damaged_bags(tmp_path, form, data):
    name, whole = recorded(*form)
    (tmp_path / name).write_bytes(data.draw(damaged(whole)))
    frames = attempt(lambda: list(open_recording(tmp_path / name, lambda text: None)))
    for frame in frames or ():
        assert_is_an_image(frame.image)


@seeded
@given(data=st.data())
def test_damaged_mp4_boxes(tmp_path, data):
    whole = recorded("mov")[1]
    at = whole.rindex(b"moov") - 4
    (tmp_path / "a").write_bytes(whole[:at] + data.draw(damaged(whole[at:])))
    assert mp4_orientation(tmp_path / "a") in (None, *range(1, 9))
