"""Datasets and settings files, laid out and written as their makers ship them."""

import csv
from pathlib import Path

import numpy as np
import pytest

import feature_tracker as ft

from support.datasets import save
from support.files import write_folder
from support.rooms import recorded

ORB_SLAM2 = """# Our camera
%YAML:1.0
Camera.fx: 300.0
Camera.fy: 300.0
Camera.cx:199.5
Camera.cy: 149.5
Viewer.PointSize:2
my-key :2
"""


def write_kitti_raw(kind="sync", first=0):
    scene = recorded("rectified" if kind == "sync" else "raw")
    drive, rig = Path(f"2011_09_26/2011_09_26_drive_0001_{kind}"), scene.room.calibration
    lines = ["calib_time: 09-Jan-2012 13:57:47"]
    mounts = (np.eye(3).ravel(), (0, 0, 0)), (rig.rotation, rig.translation)
    for side, (images, lens) in enumerate(((scene.left, rig.left), (scene.right, rig.right))):
        folder = drive / f"image_0{first + side}"
        for k in range(4):
            save(folder / f"data/{k:010d}.png", images[k])
        times = (f"2011-09-26 23:59:59.{800 + 50 * k}000001\n" for k in range(4))
        (folder / "timestamps.txt").write_text("".join(times))
        values = {
            **dict.fromkeys(("S", "S_rect"), lens.size),
            "K": lens.matrix,
            "D": (*lens.distortion, 0, 0, 0, 0, 0)[:5],
            "R": mounts[side][0],
            "T": mounts[side][1],
            "P_rect": (300, 0, 199.5, 20 - 45 * side, 0, 300, 149.5, 0, 0, 0, 1, 0),
        }
        lines += [
            f"{k}_0{first + side}: {' '.join(f'{x:e}' for x in v)}" for k, v in values.items()
        ]
    (drive.parent / "calib_cam_to_cam.txt").write_text("\n".join(lines))
    return drive, scene


@pytest.mark.parametrize(("kind", "first"), [("sync", 0), ("sync", 2), ("extract", 0)])
def test_a_raw_drive_of_kitti_needs_no_other_argument(command, kind, first):
    drive, scene = write_kitti_raw(kind, first)
    _, output, said = command("points", drive)
    rows = [
        row for row in csv.DictReader(output.splitlines()) if row["frame"] == "3" and row["z_m"]
    ]
    x, y, z = np.array([[row[name] for name in ("x", "y", "z_m")] for row in rows], float).T
    assert (len(rows) > 90, rows[0]["stamp"], "warning" in said) == (
        True,
        "1317081599.950000001",
        False,
    )
    assert np.median(np.abs(z / scene.room.points(0.15, np.c_[x, y])[:, 2] - 1)) < 0.02
    assert f"such as {drive}" in command("points", drive.parent)[2]


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        (
            "image_00/timestamps.txt",
            "2011-09-26 25:00:00.0",
            "line 1: '2011-09-26 25:00:00.0' is not",
        ),
        ("image_01/timestamps.txt", "2011-09-26 12:00:00.0\n\n", "none for"),
        ("../calib_cam_to_cam.txt", "P_rect_00: 1 2 3", "P_rect_00 has 3 numbers"),
    ],
)
def test_a_damaged_drive_is_refused_with_the_place(command, file, text, words):
    drive, _ = write_kitti_raw()
    (drive / file).write_text(text)
    status, _, said = command("points", drive)
    assert (status, words in said) == (2, True)


@pytest.mark.parametrize("given", ["MOT17-05", "MOT17-05/img1", "MOT17-05/seqinfo.ini"])
def test_a_sequence_of_motchallenge_has_its_own_rate(command, given):
    Path("MOT17-05").mkdir()
    write_folder(Path("MOT17-05/img1"), recorded().left[:2])
    Path("MOT17-05/seqinfo.ini").write_text("[Sequence]\nimDir=img1\nframeRate=8\nimExt=.jpg\n")
    _, output, said = command("points", given)
    assert (output.splitlines()[-1].split(",")[1], "warning" in said) == ("0.125000000", False)
    Path("MOT17-05/seqinfo.ini").write_text("[Sequence]\nframeRate=fast\n")
    assert "needs a frameRate" in command("points", given)[2]


def test_settings_without_a_space_or_a_size_take_the_size_of_the_image(command):
    Path("mono.yaml").write_text(ORB_SLAM2)
    write_folder(Path("frames"), recorded().left[:2])
    row = next(
        csv.DictReader(command("points", "frames", "--calibration", "mono.yaml")[1].splitlines())
    )
    assert float(row["norm_x"]) == pytest.approx((float(row["x"]) - 199.5) / 300, abs=1e-5)
    tracker = ft.create("imm_jv", calibration="mono.yaml")
    assert np.isfinite(
        tracker.update(recorded().left[0], 0, depth=recorded().depth[0]).points_3d
    ).any()
    with pytest.warns(ft.SensorWarning, match="hardly fits a 200 x 150 image"):
        ft.create("imm_jv", calibration="mono.yaml").update(recorded().left[0][::2, ::2], 0)
