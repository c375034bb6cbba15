"""The command on datasets and bags with more than one sensor."""

import csv
import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feature_tracker.cli.main import main
from feature_tracker.io.formats.track_files import read_tracks
from feature_tracker.io.sources.inputs import open_recording

from support.datasets import save, write_euroc, write_kitti, write_sensor_bag, write_tum
from support.rooms import MOUNT, recorded


@pytest.fixture
def run(tmp_path, capsys):
    def run(source, *flags, kind="points", status=0):
        file = tmp_path / "tracks.csv"
        assert main([kind, str(source), "-o", str(file), "--force", *flags]) == status
        rows = list(csv.DictReader(file.read_text().splitlines())) if status == 0 else []
        return rows, capsys.readouterr().err

    return run


def assert_depths_are_true(rows, rig):
    last = [row for row in rows if row["frame"] == "5" and row["z_m"]]
    pixels, depths = np.hsplit(
        np.array([[row[k] for k in ("x", "y", "z_m")] for row in last], float), [2]
    )
    assert len(last) > 90
    assert np.median(np.abs(depths / recorded(rig).room.points(0.25, pixels)[:, 2:] - 1)) < 0.02


@pytest.mark.parametrize("inner", ["", "mav0"])
@pytest.mark.parametrize("tum_vi", [False, True])
def test_euroc_and_tum_vi_need_no_other_argument(run, tmp_path, tum_vi, inner):
    rows, said = run(write_euroc(tmp_path / "in", tum_vi=tum_vi) / inner)
    (line,) = (line for line in said.splitlines() if "using" in line)
    assert all(part in line for part in ("cam0/data", "cam1/data", "imu0/data.csv", ".yaml"))
    assert "warning" not in said
    assert "without" not in said
    assert rows[0]["stamp"] == "1700000000.123456789"
    assert_depths_are_true(rows, "raw")


@pytest.mark.parametrize(("write", "column"), [(write_kitti, True), (write_tum, False)])
def test_kitti_and_tum_need_none_either(run, tmp_path, write, column):
    rows, said = run(write(tmp_path / "in"))
    assert float(rows[-1]["stamp"]) - float(rows[0]["stamp"]) == pytest.approx(0.25, abs=1e-5)
    assert ("right_x" in rows[0], "warning" in said) == (column, False)
    assert_depths_are_true(rows, "rectified")


def test_tum_without_a_calibration_gets_the_datasets_default(tmp_path):
    (write_tum(tmp_path) / "camchain.yaml").unlink()
    recording = open_recording(tmp_path, print)
    assert next(iter(recording)).lens.matrix[:3] == (525, 0, 319.5)
    assert "default" in recording.summary()


def test_a_sensor_can_be_switched_off_and_its_columns_go_with_it(run, tmp_path):
    rows, said = run(write_euroc(tmp_path / "in"), "-p", "use_right=false")
    assert ("z_m" in rows[0], "cam1" in said, "imu0" in said) == (False, False, True)


def test_a_missing_or_odd_right_image_costs_only_itself(run, tmp_path):
    root = write_kitti(tmp_path / "in")
    (root / "image_1/000001.png").unlink()
    (root / "image_1/000002.png").write_bytes(b"no picture")
    save(root / "image_1/000003.png", np.zeros((100, 100), np.uint8))
    rows, said = run(root)
    assert {row["frame"] for row in rows} == set("012345")
    assert {row["frame"] for row in rows if row["z_m"]} == set("045")
    assert all(words in said for words in ("3 without right", "000002.png", "100 x 100"))


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("times.txt", "0\n0.1\nsoon\n", "line 3: 'soon' is not a stamp"),
        ("times.txt", "0\nnan\n", "line 2: 'nan' is not a stamp"),
        ("times.txt", "0\n0.1\n", "has 2 stamps"),
        ("calib.txt", "P0: 1 2 3", "P0 has 3 numbers"),
    ],
)
def test_a_damaged_dataset_is_refused_with_the_place(run, tmp_path, file, text, cause):
    (write_kitti(tmp_path / "in") / file).write_text(text)
    assert cause in run(tmp_path / "in", status=2)[1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5,,0.2,0.3,0,0,9.8", "line 2: expected a stamp, three rates"),
        ("1,700,000,000,0.1,0.2,0.3,0,0,9.8", "line 2: expected a stamp, three rates"),
        ("#DIV/0!,0.1,0.2,0.3,0,0,9.8", "'#DIV/0!' is not a stamp"),
        ("w_x,#timestamp [ns]", "must be the first column"),
    ],
)
def test_imu_rows_whose_columns_have_moved_are_refused(run, tmp_path, row, cause):
    (write_euroc(tmp_path / "in") / "mav0/imu0/data.csv").write_text(f"#timestamp [ns]\n{row}")
    assert cause in run(tmp_path / "in", status=2)[1]


def test_imu_rows_with_decimal_commas(tmp_path):
    (write_euroc(tmp_path) / "mav0/imu0/data.csv").write_text("1700000000123456789;0,1;-0,2;3")
    assert next(iter(open_recording(tmp_path, print))).imu.tolist() == [[0, 0.1, -0.2, 3, 0, 0, 0]]


def test_an_object_gets_its_centre_from_the_depth(run, tmp_path):
    rows, _ = run(write_tum(tmp_path / "in"), "--box", "290,80,70,90", kind="object")
    truth = recorded().room.points(0, np.array([[325.0, 125]]))[0]
    np.testing.assert_allclose([float(rows[0][k]) for k in ("x_m", "y_m", "z_m")], truth, atol=0.05)


@pytest.mark.parametrize(
    ("topics", "flags"),
    [
        ({"left": "/cam0/image_raw", "right": "/cam1/image_raw"}, []),
        ({"left": "/c/infra1/image_rect_raw", "right": "/c/infra2/image_rect_raw"}, []),
        ({"left": "/c/color/image_raw", "depth": "/c/aligned_depth_to_color/image_raw"}, []),
        ({"left": "/a/image", "right": "/b/image"}, ["--right", "b/image"]),
        ({"left": "/a/image", "depth": "/b/far"}, ["--depth", "/b/far"]),
    ],
)
def test_a_bags_partners_are_found_by_name_or_given(run, tmp_path, topics, flags):
    pytest.importorskip("rosbags")
    bag = write_sensor_bag(tmp_path / "bag", **topics, imu="/imu")
    mount = ",".join(map(str, Rotation.from_matrix(MOUNT).as_quat()))
    rows, said = run(bag, *flags, "-p", f"imu_rotation={mount}")
    assert all(topic in said for topic in (*topics.values(), "/imu"))
    assert "warning" not in said
    assert_depths_are_true(rows, "raw")
    assert "no image topic /c" in run(bag, "--right", "/c", status=2)[1]


def test_json_lines_hold_the_same_and_both_read_back(run, tmp_path):
    rows, _ = run(root := write_kitti(tmp_path / "in"))
    assert main(["points", str(root), "-o", str(tmp_path / "t.jsonl")]) == 0
    lines = (tmp_path / "t.jsonl").read_text().splitlines()
    tracks = [track for line in lines for track in json.loads(line)["tracks"]]
    for name in ("right_x", "right_cov_xy", "z_m", "cov_xz_m"):
        assert [t[name] for t in tracks] == [float(r[name]) if r[name] else None for r in rows]
    assert all(len(read_tracks(tmp_path / n).rows) == len(rows) for n in ("tracks.csv", "t.jsonl"))
