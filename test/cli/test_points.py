import csv
import json
import resource
import signal
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest

from support.bags import write_bag
from support.files import write_folder, write_video
from support.scenes import corners_of, pan

SCENE = pan(10)
FRAMES = list(SCENE.frames())
POINTS = corners_of(FRAMES[0], 8)


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    write_folder(tmp_path / "frames", FRAMES)
    np.savetxt(tmp_path / "points.txt", POINTS)
    (tmp_path / "empty").mkdir()
    (tmp_path / "text.mp4").write_text("no video\n" * 100)
    (tmp_path / "notes.txt").write_text("no video\n" * 100)
    (tmp_path / "old.csv").write_text("precious")


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("kind", ["folder", "video", "mcap", "sqlite3", "ros1"])
def test_every_kind_of_input_gives_the_true_tracks(command, tmp_path, kind):
    source = (
        "frames"
        if kind == "folder"
        else tmp_path / {"video": "a.avi", "ros1": "a.bag"}.get(kind, "a")
    )
    if kind != "folder":
        write_video(source, FRAMES) if kind == "video" else write_bag(source, FRAMES, kind)
    status, output, messages = command("points", source, "--points", "points.txt")
    assert status == 0
    assert output.startswith("frame,stamp,id,x,y,vx,vy,var_x,cov_xy,var_y,quality,status,")
    last = [(float(row["x"]), float(row["y"])) for row in rows_of(output) if row["frame"] == "9"]
    np.testing.assert_allclose(last, SCENE.trace(POINTS, 0, 9).positions, atol=0.3)
    assert "imm_jv: 10 frames, 8 tracks" in messages


def test_json_lines_and_the_overlay_hold_every_frame(command, tmp_path):
    expected = rows_of(command("points", "frames")[1])
    assert command("points", "frames", "-o", "out.jsonl", "--video", "out.mp4")[:2] == (0, "")
    lines = [json.loads(line) for line in (tmp_path / "out.jsonl").read_text().splitlines()]
    assert [line["frame"] for line in lines] == list(range(10))
    assert [track["x"] for line in lines for track in line["tracks"]] == [
        float(row["x"]) for row in expected
    ]
    video = cv2.VideoCapture(str(tmp_path / "out.mp4"))
    images = [video.read()[1] for _ in range(10)]
    x, y = (round(lines[9]["tracks"][0][axis]) for axis in "xy")
    blue, green, _ = images[9][y, x].astype(int)
    assert green > blue + 40
    assert video.get(cv2.CAP_PROP_FPS) == pytest.approx(30)


def test_flags_override_the_parameter_file(command, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "/**:\n  ros__parameters: {max_tracks: 3, reliability: reliable, use_sim_time: true}"
    )
    assert len(rows_of(command("points", "frames", "--config", "a.yaml")[1])) == 30
    assert (
        len(rows_of(command("points", "frames", "--config", "a.yaml", "-p", "max_tracks=2")[1]))
        == 20
    )


def test_a_calibration_adds_normalised_coordinates_unless_it_is_for_another_size(command, tmp_path):
    for width, expected in [(320, pytest.approx((POINTS[0, 0] - 160) / 400)), (640, None)]:
        (tmp_path / "c.yaml").write_text(
            f"cam0: {{intrinsics: [400, 400, 160, 120], resolution: [{width}, 240]}}"
        )
        _, output, messages = command(
            "points", "frames", "--points", "points.txt", "--calibration", "c.yaml"
        )
        assert json.loads(rows_of(output)[0]["norm_x"] or "null") == expected
    assert "for 640 x 240 but the image is 320 x 240" in messages


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing.mp4", "missing.mp4 does not exist"),
        ("text.mp4", "not a video"),
        ("notes.txt", "not a video"),
        ("empty", "holds no images"),
        ("frames --method klt", "unknown method 'klt'"),
        ("frames -p max_track=5", "did you mean 'max_tracks'?"),
        ("frames -p max_tracks=0", "from 1 to 20000"),
        ("frames -p max_tracks", "NAME=VALUE"),
        ("frames --fps 0", "fps must be"),
        ("frames --fps fast", "--fps"),
        ("frames --topic /image", "not a bag"),
        ("frames --config missing.yaml", "cannot read missing.yaml"),
        ("frames --points notes.txt", "no rows of numbers"),
        ("frames -o out.xlsx", ".csv, .jsonl or .mcap"),
        ("frames -o nowhere/out.csv", "cannot write nowhere/out.csv"),
        ("frames -o old.csv", "--force"),
        ("frames -o old.csv --force --video out.gif", "end it in .mp4"),
        ("frames -o old.csv --force -p mask=frames/0.png --points old.csv", "no rows"),
        ("", "required"),
    ],
)
def test_bad_input_gets_one_line_and_status_2_and_touches_no_file(
    command, tmp_path, arguments, words
):
    before = sorted(tmp_path.rglob("*"))
    status, output, messages = command("points", *arguments.split())
    assert (status, output, len(messages.splitlines())) == (2, "", 1)
    assert words in messages
    assert (sorted(tmp_path.rglob("*")), (tmp_path / "old.csv").read_text()) == (before, "precious")


def start(tmp_path, *arguments, **options):
    command = [sys.executable, "-m", "feature_tracker", "points", *arguments]
    return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **options)


def test_ctrl_c_leaves_no_file(tmp_path):
    write_video(tmp_path / "long.avi", FRAMES * 150)
    before = sorted(tmp_path.iterdir())
    process = start(
        tmp_path, "long.avi", "-o", "old.csv", "--force", "--video", "out.avi",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    while not any(tmp_path.glob(".partial*/*.avi")) and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert (process.returncode, sorted(tmp_path.iterdir())) == (130, before)
    assert (tmp_path / "old.csv").read_text() == "precious"


@pytest.mark.parametrize(
    "output", ["-o out.csv", "-o out.mcap", "--video out.avi", "--video out.mp4"]
)
def test_a_full_disk_leaves_no_file(tmp_path, output):
    if "mcap" in output:
        pytest.importorskip("rosbags")
    before = sorted(tmp_path.iterdir())
    process = start(
        tmp_path, "frames", *output.split(), stdout=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )  # fmt: skip
    messages = process.communicate()[1]
    assert f"cannot write {output.split()[1]}" in messages
    assert "Traceback" not in messages
    assert (process.returncode, sorted(tmp_path.iterdir())) == (2, before)


def test_evaluate_scores_as_tapvid_does(command, tmp_path):
    command("points", "frames", "--points", "points.txt", "-o", "tracks.csv")
    lines = ["frame,id,x,y", "4,late,5,5", "5,late,5,5"]
    for k in range(10):
        truth = SCENE.trace(POINTS, 0, k).positions
        if k:
            truth[0, 0] += 6  # 3 px at 256 x 256, which misses two thresholds of five
            truth[1] = np.nan
        lines += [f"{k},{i},{x},{y}" for i, (x, y) in enumerate(truth)]
    (tmp_path / "truth.csv").write_text("\n".join(lines))
    evaluate = "evaluate", "tracks.csv", "truth.csv", "--json", "--tapvid"
    assert json.loads(command(*evaluate, "512x256")[1]) == pytest.approx(
        {
            "avg_jaccard": 100 * (2 * 6 / 9 + 3 * 7 / 8) / 5,
            "position": 100 * (2 * 6 / 7 + 3) / 5,
            "occlusion": 100 * 7 / 8,
            "far_claims": 100 / 8,
            "in_95": 100 * 6 / 7,
            "not_given": 1,
        }
    )
    assert "such as 854x480" in command(*evaluate, "large")[2]


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_evaluate_scores_tracks_against_truth_with_other_ids(command, tmp_path, suffix):
    command("points", "frames", "--points", "points.txt", "-o", f"tracks.{suffix}")
    lines = ["frame,id,x,y"]
    for k in range(10):
        truth = SCENE.trace(POINTS, 0, k).positions
        truth[0] += 3 * (k > 0)  # one of eight is 4.2 px off, beyond every threshold
        lines += [f"{k},p{7 - i},{x},{y}" for i, (x, y) in enumerate(truth)]
    (tmp_path / "truth.csv").write_text("\n".join(lines))
    scores = json.loads(command("evaluate", f"tracks.{suffix}", "truth.csv", "--json")[1])
    assert scores["jaccard"] == pytest.approx(100 * 7 / 9)
    assert (scores["wrong"], scores["lifetime"], scores["unmatched"]) == (12.5, 9, 0)
    assert scores["error_px"] < 0.1
    assert 75 < scores["in_95"] <= 87.5
    assert "evaluate TRACKS TRUTH" in command("evaluate", "truth.csv", f"tracks.{suffix}")[2]

    pytest.importorskip("matplotlib")
    assert (
        "jaccard" in command("evaluate", f"tracks.{suffix}", "truth.csv", "--plot", "plot.png")[1]
    )
    assert cv2.imread(str(tmp_path / "plot.png")).std() > 10
