"""What a release wrote or shipped opens whole."""

import csv
import json

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.cli.main import main
from feature_tracker.evaluation.figure_scenes import robot_arm
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.rig import read_rig
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.io.formats.targets import read_joints, read_points
from feature_tracker.io.formats.track_files import read_tracks
from feature_tracker.io.formats.yaml_files import read_yaml
from feature_tracker.runtime.settings import KINDS, POINTS, Settings

from support.files import write_folder
from support.interface import RELEASES, released

ARM = robot_arm(count=2)
RELEASED_KINDS = [kind for kind, _ in released("columns")]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
@pytest.mark.parametrize("kind", RELEASED_KINDS)
def test_track_files(release, kind, suffix):
    tracks = read_tracks(release / f"{kind}_tracks.{suffix}")
    rows = rows_of(release / f"{kind}_tracks.csv")
    assert tracks.kind == kind
    assert tracks.frames.tolist() == [int(row["frame"]) for row in rows]
    assert [tracks.names[key] for key in tracks.rows.ids] == [row["id"] for row in rows]
    assert tracks.rows.positions.tolist() == [[float(row[k]) for k in "xy"] for row in rows]
    assert tracks.rows.covariances[:, 0, 1].tolist() == [float(row["cov_xy"]) for row in rows]
    assert tracks.rows.status.tolist() == [ft.Status[row["status"]] for row in rows]


@pytest.mark.parametrize(("kind", "columns"), released("columns"))
def test_columns_keep_their_names_and_places(kind, columns, tmp_path):
    target = {
        "points": [],
        "object": ["--box", "130,130,80,130"],
        "figure": ["--skeleton", "arm", "--joints", str(RELEASES[0] / "joints.csv")],
    }
    command = [kind, str(write_folder(tmp_path / "in", ARM.scene.frames())), *target[kind], "-o"]
    assert [main([*command, str(tmp_path / name)]) for name in ("t.csv", "t.jsonl")] == [0, 0]
    assert list(rows_of(tmp_path / "t.csv")[0])[: len(columns)] == columns
    record = json.loads((tmp_path / "t.jsonl").read_text().splitlines()[0])
    assert set(columns) <= {*record, *record["tracks"][0]}


@pytest.mark.parametrize("kind", RELEASED_KINDS)
def test_parameter_files(release, kind):
    file = release / f"{KINDS[kind].node}.yaml"
    (section,) = read_yaml(file).values()
    settings = Settings.resolve(KINDS[kind], read_parameters(file, KINDS[kind].node))
    in_use = vars(settings) | vars(settings.tracker) | vars(settings.stream)
    assert section["ros__parameters"]
    assert section["ros__parameters"].items() <= in_use.items()


def test_the_rig_file(release):
    cameras = read_rig(release / "rig.yaml")
    limits = [Settings.resolve(POINTS, c.parameters).tracker.max_tracks for c in cameras]
    assert [camera.image for camera in cameras] == ["/left/image_raw", "/right/image_raw"]
    assert limits == [150, 100]


@pytest.mark.parametrize("name", ["arm", "human", "human19"])
def test_skeletons(release, name):
    document, skeleton = (read(release / f"{name}.yaml") for read in (read_yaml, skeleton_at))
    assert list(skeleton.joints) == document["joints"] == list(load_skeleton(name).joints)
    assert {(link.start, link.end, link.width) for link in skeleton.links} == {
        (link["from"], link["to"], link["width"]) for link in document["links"]
    }


def skeleton_at(path):
    return load_skeleton(str(path))


def test_targets_and_calibration(release):
    assert read_points(release / "points.csv").tolist() == [[160, 81], [71, 105], [119, 105]]
    joints = read_joints(release / "joints.csv")
    for name, place in ARM.joints(0).items():
        np.testing.assert_allclose(joints[name], place, atol=0.05)
    assert read_calibration(release / "camera.yaml").left.matrix == (
        300,
        0,
        160,
        0,
        300,
        120,
        0,
        0,
        1,
    )
