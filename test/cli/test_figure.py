import csv
import json

import numpy as np
import pytest

from feature_tracker.evaluation.figure_scenes import robot_arm

from support.figures import joints_table
from support.files import write_folder

ARM = robot_arm(count=6)


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_folder(tmp_path / "frames", ARM.scene.frames())
    (tmp_path / "joints.csv").write_text(joints_table(ARM.joints(0)))


@pytest.mark.parametrize("output", ["t.csv", "t.jsonl"])
def test_joints_are_tracked_and_evaluated(command, tmp_path, output):
    arguments = f"figure frames --joints joints.csv --skeleton arm -o {output} --video t.avi"
    assert command(*arguments.split())[0] == 0
    rows = [f"{k},{name},{x},{y}" for k in range(6) for name, (x, y) in ARM.joints(k).items()]
    (tmp_path / "truth.csv").write_text("\n".join(["frame,joint,x,y", *rows]))
    scores = json.loads(command("evaluate", output, "truth.csv", "--json")[1])
    assert (scores["pck"], scores["in_95"]) == (100, 100)
    assert scores["error_px"] < 1


def test_a_joint_name_cannot_become_a_formula(command, tmp_path):
    joints = {"=1+1": ARM.joints(0)["base"].tolist(), "@b": ARM.joints(0)["elbow"].tolist()}
    (tmp_path / "j.json").write_text(json.dumps(joints))
    (tmp_path / "s.yaml").write_text("joints: ['=1+1', '@b']\nlinks: [{from: '=1+1', to: '@b'}]")
    output = command("figure", "frames", "--joints", "j.json", "--skeleton", "s.yaml")[1]
    rows = list(csv.DictReader(output.splitlines()))
    assert {row["id"] for row in rows} == {"'=1+1", "'@b"}
    np.testing.assert_allclose(float(rows[-1]["x"]), ARM.joints(5)["elbow"][0], atol=2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "--joints"),
        ("--joints joints.csv", "lacks the joint neck"),
        ("--joints joints.csv --skeleton leg", "neither a file nor one of arm, human"),
    ],
)
def test_a_bad_target_gets_one_line(command, arguments, words):
    status, output, messages = command("figure", "frames", *arguments.split())
    assert (status, output, len(messages.splitlines())) == (2, "", 1)
    assert words in messages
