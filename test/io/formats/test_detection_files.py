import numpy as np
import pytest

from feature_tracker import InputError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.io.formats.detection_files import DetectionFile


@pytest.fixture
def runs(tmp_path):
    def read(text, count=1):
        (tmp_path / "d.txt").write_text(text)
        file = DetectionFile(tmp_path / "d.txt")
        return [file.run_of(FrameSet(np.zeros((8, 8), np.uint8), index=k)) for k in range(count)]

    return read


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("1,-1,11,21,30,40,0.5,-1,-1,-1", ""),
        ("1 -1 11 21 30 40 0.5", ""),
        ("frame,id,bb_left,bb_top,bb_width,bb_height,conf\n1,-1,11,21,30,40,0.5", ""),
        ("frame,x,y,w,h,score,class\n0,10,20,30,40,0.5,traffic light", "traffic light"),
        ("Label;Confidence;Frame;Left;Top;Width;Height\n007;0,5;0;10;20;30;40", "007"),
        ("frame,xmin,ymin,xmax,ymax,conf,cls\n0,10,20,40,60,0.5,2", "2"),
    ],
)
def test_all_forms_give_the_same_box(runs, text, label):
    (run,) = runs(text)
    assert (run.boxes.tolist(), run.scores.tolist()) == ([[10, 20, 30, 40]], [0.5])
    assert run.classes == [label]


@pytest.mark.parametrize(
    ("frames", "wanted"),
    [
        ((0, 1, 2, 5), "1110010000"),
        ((1, 3, 7), "-1-1-0-1-0"),
        ((0, 3, 7), "1--1---1--"),
        ((2,), "--1-------"),
    ],
)
def test_a_gap_in_the_detectors_pace_means_that_it_found_nothing(runs, frames, wanted):
    found = runs("frame,x,y,w,h\n" + "".join(f"{k},1,1,9,9\n" for k in frames), 10)
    assert "".join("-" if run is None else str(len(run.boxes)) for run in found) == wanted


def test_a_row_without_a_box_is_an_empty_run(runs):
    assert len(runs("frame,x,y,w,h,score\n0,,,,,\n4,1,1,9,9,1")[0].boxes) == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,10,20,30,40,0.5", "6 columns and no header"),
        ("0,-1,10,20,30,40,0.5", "line 1: frames count from 1"),
        ("frame,x,y,w,h\n0,1,1,9,9\n1,1,,9,9", "line 3: a box needs all four"),
        ("frame,x,y,w,h,score\n0,1,1,9,9,", "line 2: the score is missing"),
        ("frame,x,y,w,h\n0.5,1,1,9,9", "whole number"),
        ("frame,x,y,w,h,var_x\n0,1,1,9,9,1", "are centres"),
        ("x,y,w,h\n1,1,9,9", "no column 'frame'"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(runs, text, words):
    with pytest.raises(InputError, match=words):
        runs(text)
