import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support.bags import write_bag
from support.crowds import Film, figure
from support.files import write_folder
from support.scenes import gliding

FILM = Film(
    figure(gliding((2, 0), (60, 60)), 0.0), figure(gliding((-2, 0), (260, 170)), 0.5), count=20
)
NAMES = {1: "=person", 2: "dog"}
TRACK = "object", "frames", "--method", "multi_object", "--detections", "found.csv"


def cells(sheet, frame, shift=0):
    return ",".join(map(str, FILM.box(sheet, frame) + (shift, shift, 0, 0)))


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    write_folder(tmp_path / "frames", FILM.frames)
    found = [f"{k},{cells(s, k)},0.75,{name}" for k in (0, 6, 12, 18) for s, name in NAMES.items()]
    (tmp_path / "found.csv").write_text("\n".join(["frame,x,y,w,h,score,class", *found]))
    truth = [f"{k + 1},{s},{cells(s, k, 1)},1,1,1" for k in range(20) for s in NAMES]
    (tmp_path / "gt.txt").write_text("\n".join(truth))


@pytest.mark.parametrize("method", ["multi_object", "mean_shift"])
def test_the_table_has_each_objects_class_and_score(command, method):
    status, output, messages = command(*TRACK, "--method", method, "--video", "out.avi")
    rows = list(csv.DictReader(output.splitlines()))
    assert (status, len(rows), messages.count("warning")) == (0, 40, 1)
    assert "no time stamps" in messages
    last = [(row["id"], row["label"], row["score"]) for row in rows[-2:]]
    assert last == [("0", "'=person", "0.75"), ("1", "dog", "0.75")]


def test_motchallenge_text_counts_from_one(command):
    assert command(*TRACK, "-o", "out.txt")[0] == 0
    rows = np.loadtxt("out.txt", delimiter=",")
    assert rows.shape == (40, 10)
    np.testing.assert_allclose(rows[0, :6], (1, 1, *FILM.box(1, 0) + (1, 1, 0, 0)))


def test_a_bags_topic_serves_as_the_detector(command):
    pytest.importorskip("rosbags")
    write_bag(Path("bag"), [frame[..., 1].copy() for frame in FILM.frames])
    assert command(*TRACK[:1], "bag", *TRACK[2:], "-o", "bag/found.mcap")[0] == 0
    again = "object", "bag", "--method", "multi_object", "--detections"
    status, _, messages = command(*again, "/object_tracker/tracked_detections", "-o", "out.jsonl")
    assert (status, "warning" in messages) == (0, False)
    tracks = json.loads(Path("out.jsonl").read_text().splitlines()[-1])["tracks"]
    assert [(track["label"], track["score"]) for track in tracks] == [
        ("=person", 0.75),
        ("dog", 0.75),
    ]
    np.testing.assert_allclose([tracks[0][name] for name in "xywh"], (98, 60, 28, 60), atol=2)
    assert "it has /object_tracker/tracked_detections" in command(*again, "/yolo")[2]
    assert "--fps" in command(*again, "/object_tracker/tracked_detections", "--fps", 5)[2]


def test_a_file_that_outlasts_the_images_is_pointed_out(command):
    Path("found.csv").write_text(f"frame,x,y,w,h\n0,{cells(1, 0)}\n50,{cells(1, 0)}")
    assert "goes on for 31 more frames" in command(*TRACK, "-o", "out.csv")[2]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--detections nothing.txt", "is no file"),
        ("--auto", "not auto"),
        ("--seed 5,5", "not seeds"),
        ("-o found.csv --force", "already an input"),
    ],
)
def test_bad_requests_get_one_line(command, more, words):
    status, output, messages = command(*TRACK, *more.split())
    assert (status, output, messages.count("\n"), words in messages) == (2, "", 1, True)


@pytest.mark.parametrize("file", ["out.txt", "out.csv --mot"])
def test_evaluate_scores_identities(command, file):
    pytest.importorskip("trackeval")
    command(*TRACK, "-o", file.split()[0])
    scores = json.loads(command("evaluate", *file.split(), "gt.txt", "--json")[1])
    assert (scores["idf1"], scores["mota"], scores["id_switches"]) == (100, 100, 0)
    assert scores["hota"] > 90


def test_evaluate_counts_a_switch_and_forgives_a_box_on_a_distractor(command):
    pytest.importorskip("trackeval")
    rows = [(k + 1, s, cells(s, k, 1)) for k in range(20) for s in NAMES]
    kinds = {1: "1,1,1", 2: "0,7,1"}  # a pedestrian, and a person who is not to be scored
    Path("gt.txt").write_text("".join(f"{k},{s},{box},{kinds[s]}\n" for k, s, box in rows))
    Path("out.txt").write_text("".join(f"{k},{s + 5 * (k > 10)},{box},1\n" for k, s, box in rows))
    scores = json.loads(command("evaluate", "out.txt", "gt.txt", "--json")[1])
    assert (scores["det_a"], scores["idf1"], scores["id_switches"]) == (100, 50, 1)
    assert scores["hota"] == pytest.approx(100 * 0.5**0.5)


def test_evaluate_says_how_to_get_trackeval(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "trackeval", None)
    status, _, messages = command("evaluate", "gt.txt", "gt.txt")
    assert (status, "pip install" in messages) == (2, True)


def test_a_class_reaches_standard_output_in_any_locale(tmp_path):
    (tmp_path / "found.csv").write_text(f"frame,x,y,w,h,class\n0,{cells(1, 0)},犬", "utf-8")
    settings = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "feature_tracker", *TRACK]
    output = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True).stdout
    assert output.decode().endswith(",犬,1.0\n")


def test_boxes_in_a_networks_pixels_are_mapped_back(command):
    x, y, w, h = 2 * FILM.box(1, 0)
    Path("found.csv").write_text(f"frame,x,y,w,h\n0,{x},{y + 80},{w},{h}")
    output = command(*TRACK, "-p", "detector_size=640,640", "-p", "detector_fit=letterbox")[1]
    first = next(csv.DictReader(output.splitlines()))
    assert [float(first[name]) for name in "xywh"] == [60, 60, 28, 60]
