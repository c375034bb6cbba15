import csv
import json

import numpy as np
import pytest

from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of

from support.files import write_folder
from support.scenes import SIZE, gliding, poster

TARGET = Sheet(poster(1, 60, 50) // 2 + np.uint8(125), gliding((9, 1), (40, 100)))
FRAMES = list(
    Scene([Sheet(poster() // 3, gliding((0, 0))), TARGET], 25, SIZE, colour=True).frames()
)
CORNERS = np.array([TARGET.corners(k) for k in range(25)])


@pytest.fixture(autouse=True)
def frames(tmp_path):
    write_folder(tmp_path / "frames", FRAMES)


@pytest.mark.parametrize("target", ["--box 10,75,60,50", "--auto", "-p boxes=[10,75,60,50]"])
def test_x_and_y_are_the_centre_of_the_box(command, target):
    status, output, _ = command("object", "frames", *target.split(), "--video", "out.avi")
    last = list(csv.DictReader(output.splitlines()))[-1]
    assert (status, last["frame"], last["status"]) == (0, "24", "TRACKED")
    np.testing.assert_allclose([float(last[name]) for name in "xywh"], (256, 124, 60, 50), atol=4)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("", "say what to track"),
        ("--box 1,2,3", "groups of 4"),
        ("--box a,b,c,d", "must be numbers"),
        ("--box nan,1,2,3", "finite"),
        ("--box -90,0,40,40", "wholly outside"),
        ("--auto -p difference_threshold=255", "nothing in the first frame moves"),
        ("--box 1,2,30,40 --method imm_jv", "unknown method 'imm_jv'"),
    ],
)
def test_a_bad_target_gets_one_line(command, target, words):
    status, output, messages = command("object", "frames", *target.split())
    assert (status, output, len(messages.splitlines())) == (2, "", 1)
    assert words in messages


def test_evaluate_reads_otb_and_vot_truth_alike(command, tmp_path):
    command("object", "frames", "--box", "10,75,60,50", "--box", "200,10,40,40", "-o", "tracks.csv")
    boxes = np.array([bounds_of(corners) for corners in CORNERS])
    boxes[20:] = CORNERS[20:, 0, 0, None] * np.nan
    np.savetxt(tmp_path / "otb.txt", boxes, delimiter="\t")
    np.savetxt(tmp_path / "vot.txt", CORNERS.reshape(-1, 8) + 0 * boxes[:, :1], delimiter=",")
    assert "--id" in command("evaluate", "tracks.csv", "otb.txt")[2]
    otb, vot = (
        json.loads(command("evaluate", "tracks.csv", name, "--id", "0", "--json")[1])
        for name in ("otb.txt", "vot.txt")
    )
    assert otb == vot
    assert otb["success"] > 85
    assert (otb["precision"], otb["absent"], otb["false_claim"]) == (100, 0, 20)


def test_a_plane_is_tracked_from_corners_and_evaluated_by_them(command, tmp_path):
    corners = ",".join(map(str, CORNERS[0].ravel()))
    assert (
        command(
            "object",
            "frames",
            "--method",
            "point_cloud",
            "--corners",
            corners,
            "-o",
            "t.jsonl",
            "--video",
            "t.avi",
        )[0]
        == 0
    )
    truth = np.array([TARGET.corners(k) + 2 * (k > 18) for k in range(25)]).reshape(-1, 8)
    np.savetxt(tmp_path / "truth.txt", truth)
    scores = json.loads(command("evaluate", "t.jsonl", "truth.txt", "--json")[1])
    assert (scores["within_5px"], scores["within_1px"]) == (100, 75)
