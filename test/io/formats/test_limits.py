"""Small files that would mean huge ones, and huge ones, are refused at little cost."""

import tracemalloc

import pytest

from feature_tracker import InputError, read_calibration
from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.rig import read_rig
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.io.formats.targets import read_joints, read_points
from feature_tracker.io.formats.yaml_files import read_yaml


def nested(line):
    return "a0: &a0 {x: 1}\n" + "".join(line.format(n=n, m=n - 1) for n in range(1, 40))


@pytest.mark.parametrize(
    "text",
    [
        nested("a{n}: &a{n} [*a{m}, *a{m}]\n"),
        nested("a{n}: &a{n} {{<<: [*a{m}, *a{m}]}}\n"),
        "a: &a [*a]",
        f"a: &a {'x' * 50_000}\nb: [{'*a,' * 1000}]",
    ],
    ids=["lists", "merges", "endless", "long"],
)
@pytest.mark.parametrize(
    "read",
    [
        lambda path: read_parameters(path, "point_tracker"),
        lambda path: load_skeleton(str(path)),
        read_calibration,
        read_rig,
        read_joints,
    ],
)
def test_aliases_count_as_written_out(tmp_path, text, read):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=r"over the limit of \d+ values"):
        read(tmp_path / "a.yaml")


def test_aliases_of_a_usual_size_are_read(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &a {x: 1}\nb: {<<: *a, y: 2}")
    assert read_yaml(tmp_path / "a.yaml")["b"] == {"x": 1, "y": 2}


@pytest.mark.parametrize("read", [read_points, read_joints])
@pytest.mark.parametrize(
    ("start", "row", "words"),
    [
        ("", "1,2,3\n", "20000 points"),
        ("frame,x,y\n", "0,1,2\n", "20000 points"),
        ("", "1,", "line"),
    ],
)
def test_a_huge_target_file_is_refused_from_its_start(tmp_path, read, start, row, words):
    with (tmp_path / "a.csv").open("w") as file:
        file.write(start + row * 30_000)
        file.truncate(250 << 20)  # reading on would find that this is no text
    with pytest.raises(InputError, match=words):
        read(tmp_path / "a.csv")


def test_of_a_long_truth_file_only_the_first_frame_is_held(tmp_path):
    rows = (f"{frame},{key},{key},{frame}\n" for key in range(3) for frame in range(9000, 4, -1))
    (tmp_path / "a.csv").write_text("frame,id,x,y\n" + "".join(rows))
    tracemalloc.start()
    try:
        assert read_points(tmp_path / "a.csv").tolist() == [[0, 5], [1, 5], [2, 5]]
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'<?xml version="1.0"?>\n<opencv_storage>', "is XML"),
        (b"PK\x03\x04\0\0", "ZIP archive"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"camera_matrix: !!python/object/apply:numpy.array []", "Python objects"),
    ],
)
def test_a_valid_file_of_another_kind_is_called_what_it_is(tmp_path, data, words):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_calibration(tmp_path / "a")
