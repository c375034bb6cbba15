import pytest

from feature_tracker.core.names import find_name
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.io.formats.targets import read_joints


@pytest.mark.parametrize(
    "given", ["left_wrist", " Left Wrist ", "LEFT-WRIST", "left - wrist", "Left wrist (px)"]
)
def test_a_joint_is_found_in_any_spelling(given):
    assert find_name("left_wrist", ["head", given]) == find_name(given, ["head", "left_wrist"]) == 1


def test_notes_tell_names_apart():
    assert find_name("finger (2)", ["Finger (1)", "Finger (2)"]) == 1
    assert find_name("finger (3)", ["Finger (1)", "Finger (2)"]) is None


def test_a_skeleton_and_a_joints_file_agree_on_names(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "joints: [Palm - Base, finger (1), finger (2)]\n"
        "links: [{from: Palm - Base, to: finger (1)}, {from: Palm - Base, to: finger (2)}]"
    )
    (tmp_path / "j.csv").write_text("Finger (2),5,6\nFinger (1),3,4\npalm base [px],1,2\n")
    joints = load_skeleton(str(tmp_path / "s.yaml")).positions(read_joints(tmp_path / "j.csv"))
    assert joints.tolist() == [[1, 2], [3, 4], [5, 6]]
