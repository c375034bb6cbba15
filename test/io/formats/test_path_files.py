import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.path_metrics import PathComparison
from feature_tracker.geometry.poses import pose_of
from feature_tracker.io.formats.path_files import PosePath, holds_path, read_path

POSE = np.array([[0.28, -0.96, 0, 1], [0.96, 0.28, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]])
EUROC = "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y []"
FILES = {
    "tum": "# ground truth\n# timestamp tx ty tz qx qy qz qw\n1500.5 1 2 3 0 0 0.6 0.8",
    "tum with a header": "timestamp tx ty tz qx qy qz qw\n1500.5 1 2 3 0 0 0.6 0.8",
    "tum in nanoseconds": "1500500000000 1 2 3 0 0 0.6 0.8",
    "euroc": f"{EUROC}\r\n1500500000000,1,2,3,0.8,0,0,0.6,0,0,0,0,0,0,0,0,0",
    "tum-vi": f"{EUROC}, q_RS_z []\n1500500000000,1,2,3,0.8,0,0,0.6",
    "ours": "frame,stamp,x,y,z,qx,qy,qz,qw,status\n0,1500.5,1,2,3,0,0,0.6,0.8,NEW",
    "spreadsheet": "Stamp;X;Y;Z;QW;QX;QY;QZ\n1500,5;1;2;3;0,8;0;0;0,6",
    "kitti": "2.8e-01 -0.96 0 1 0.96 0.28 0 2 0 0 1 3",
}


@pytest.mark.parametrize("kind", FILES)
def test_each_format_gives_the_same_pose(kind, tmp_path):
    (file := tmp_path / "path.txt").write_text(FILES[kind])
    path = read_path(file)
    np.testing.assert_allclose(path.poses, [POSE], atol=1e-12)
    assert path.stamps is None if kind == "kitti" else path.stamps.tolist() == [1500.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1 2 3 0 0 0 1\n2 1 2 3 0 0 0 0", "line 2: expected a unit quaternion"),
        ("1 1 2 nan 0 0 0 1", "line 1: z must be a number"),
        ("1 0 0 0 0 1 0 0 0 0 -1 0", "line 1: expected a rotation matrix"),
        ("1 2 3 4", "4 columns; a path has 8"),
    ],
)
def test_a_bad_path_is_refused_with_its_line(text, message, tmp_path):
    (file := tmp_path / "path.tum").write_text(text)
    with pytest.raises(ft.InputError, match=message):
        read_path(file)


def test_motchallenge_text_is_no_path(tmp_path):
    (file := tmp_path / "t.txt").write_text("1,1,5,5,20,20,1,-1,-1,-1")
    assert not holds_path(file)


def circle(stamps, radius=1.0):
    vectors = [[radius * np.cos(t), radius * np.sin(t), 0, 0, 0, t] for t in stamps]
    return PosePath(stamps, np.array([pose_of(np.array(vector)) for vector in vectors]))


def test_the_errors_of_a_circle_that_is_too_large_have_their_closed_form():
    truth, found = circle(np.arange(0, 7, 0.004)), circle(np.arange(0, 2 * np.pi, 0.1), 1.01)
    elsewhere = PosePath(found.stamps, pose_of(np.arange(6.0)) @ found.poses)
    scores = PathComparison.of(elsewhere, truth).scores()
    assert scores["poses"] == 63
    assert scores["path_mm"] == pytest.approx(10, abs=0.01)
    assert scores["drift_mm"] == pytest.approx(20 * np.sin(0.5))
    assert scores["drift_deg"] == pytest.approx(0, abs=1e-9)


def test_paths_that_cannot_be_paired_are_refused():
    path = circle(np.arange(5.0))
    with pytest.raises(ft.InputError, match=r"0.00 to 4.00 s.*no stamps within 10 ms"):
        PathComparison.of(path, circle(np.arange(5.0) + 100))
    with pytest.raises(ft.InputError, match="5 poses and the truth 4"):
        PathComparison.of(path, PosePath(None, path.poses[1:]))
