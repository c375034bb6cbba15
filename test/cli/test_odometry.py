import csv
import json

import cv2
import numpy as np
import pytest

from feature_tracker.cli.main import main
from feature_tracker.evaluation import rover
from feature_tracker.geometry.poses import OPTICAL_IN_BODY, inverted, quaternion_of
from feature_tracker.io.formats.path_files import read_path

from support.bags import bag_reader
from support.datasets import robot_transforms, write_euroc, write_kitti, write_sensor_bag, write_tum
from support.files import write_folder
from support.rooms import MOUNT, STEP, recorded


def truth():
    return np.array([recorded().room.pose(k * STEP) for k in range(6)])


def run(*words):
    return main(list(map(str, words)))


@pytest.mark.parametrize("suffix", ["tum", "kitti", "txt", "csv", "jsonl"])
def test_each_format_holds_the_path_and_evaluate_scores_it(suffix, tmp_path, capsys):
    file, true = tmp_path / f"path.{suffix}", tmp_path / "truth.txt"
    assert run("odometry", write_kitti(tmp_path / "in"), "-o", file) == 0
    start = np.eye(4) if suffix in ("kitti", "txt") else OPTICAL_IN_BODY
    np.testing.assert_allclose(read_path(file).poses, start @ truth(), atol=0.002)
    np.savetxt(true, [[k * STEP, *p[:3, 3], *quaternion_of(p)] for k, p in enumerate(truth())])
    assert run("evaluate", file, true, "--json") == 0
    scores = json.loads(capsys.readouterr().out)
    assert (scores["poses"], scores["drift_mm"]) == (6, None)
    assert 0 < scores["path_mm"] < 1


def test_the_columns_hold_the_twist_and_both_covariances(tmp_path, capsys):
    assert run("odometry", write_tum(tmp_path / "in")) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert ",".join(rows[0]).startswith("frame,stamp,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz,")
    assert len(rows[0]) == 17 + 2 * 21
    assert [row["status"] for row in rows] == ["NEW"] + ["TRACKED"] * 5
    assert float(rows[2]["vx"]) == pytest.approx(0.4, abs=0.03)
    assert 0 < float(rows[2]["var_x"]) < float(rows[5]["var_x"]) < 1e-4


def test_a_datasets_imu_levels_the_path_and_can_be_its_base(tmp_path):
    """The rig's accelerometer reads gravity along its own z."""
    root, file = write_euroc(tmp_path / "in"), tmp_path / "path.tum"
    assert run("odometry", root, "-o", file, "-p", "base_frame=imu") == 0
    first = read_path(file).poses[0]
    np.testing.assert_allclose(first, np.eye(4), atol=0.01)
    assert run("odometry", root, "-o", file, "--force") == 0
    np.testing.assert_allclose(read_path(file).poses[0, 2, :3], MOUNT[:, 2], atol=0.01)


@pytest.mark.parametrize("with_wheels", [False, True])
def test_a_bags_tf_gives_the_base_and_the_output_bag_has_the_nodes_topics(with_wheels, tmp_path):
    transforms = robot_transforms(with_wheels)
    bag = write_sensor_bag(tmp_path / "in", "/left/image", "/right/image", transforms=transforms)
    assert run("odometry", bag, "-o", tmp_path / "out.mcap") == 0
    from feature_tracker.io.formats.message_types import ros2_types

    with bag_reader(tmp_path / "out.mcap") as reader:
        counts = {
            each.topic.removeprefix("/visual_odometry/"): each.msgcount
            for each in reader.connections
        }
        last = {
            c.topic: ros2_types().deserialize_cdr(d, c.msgtype) for c, _, d in reader.messages()
        }
    topics = ["tracks", "tracks_3d", "cloud", "odom"] + ["/tf"] * (not with_wheels)
    assert counts == dict.fromkeys(topics, 6) | {"path": 1}
    odom, expected = last["/visual_odometry/odom"], rover.MOUNT @ truth()[5] @ inverted(rover.MOUNT)
    assert (odom.header.frame_id, odom.child_frame_id) == ("odom", "base_link")
    place = odom.pose.pose.position
    np.testing.assert_allclose((place.x, place.y, place.z), expected[:3, 3], atol=0.002)
    assert last["/visual_odometry/path"].poses[-1].pose.position == place


def test_the_point_tracker_takes_the_imus_mount_from_a_bags_tf(tmp_path, capsys):
    def tracks(name, transforms, *more):
        bag = write_sensor_bag(tmp_path / name, "/left/image", imu="/imu", transforms=transforms)
        assert run("points", bag, *more) == 0
        return np.loadtxt(
            capsys.readouterr().out.splitlines()[1:], delimiter=",", usecols=(3, 4, 5)
        )

    mounts = robot_transforms()
    given = tracks("given", mounts[:1], "-p", f"imu_rotation={list(mounts[1].rotation)}")
    assert np.array_equal(tracks("tf", mounts), given)
    assert not np.array_equal(tracks("neither", mounts[:1]), given)


def test_the_plot_and_the_inset_are_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    files = [tmp_path / name for name in ("p.tum", "p.png", "o.avi", "e.png")]
    flags = "-o", files[0], "--plot", files[1], "--video", files[2]
    assert run("odometry", write_tum(tmp_path / "in"), *flags) == 0
    assert run("evaluate", files[0], files[0], "--plot", files[3]) == 0
    assert all(cv2.imread(str(plot)).std() > 10 for plot in files[1::2])
    corner = np.s_[20:90, -110:]
    assert (
        cv2.VideoCapture(str(files[2])).read()[1][corner].mean()
        < recorded().left[0][corner].mean() / 2
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-p", "use_depth=false"], "needs a second camera or depth"),
        (["-p", "base_frame=base_link"], "no transform between 'base_link' and 'camera'"),
        (["-p", "base_frame=odom"], "another than base_frame"),
        (["--plot", "a.gif"], "cannot plot"),
        (["-o", "a.xyz"], "end it in .tum"),
    ],
)
def test_what_cannot_work_is_refused_and_leaves_no_file(
    flags, message, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert run("odometry", write_tum(tmp_path / "in"), "-o", "path.tum", *flags) == 2
    assert message in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["in"]


def test_one_camera_alone_is_told_what_is_needed(tmp_path, capsys):
    assert run("odometry", write_folder(tmp_path / "in", recorded().left[:2])) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "second camera or depth" in line
    assert "--calibration" in line
