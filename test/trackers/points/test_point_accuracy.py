"""Guards the figures of docs/benchmarks.md, on shorter versions of the same scenes."""

from functools import cache

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.runtime.methods import methods_for

from support.scenes import follow_corners, run

SCENES = point_scenes(seed=5, size=(480, 360), count=50)


@cache
def frames(name):
    return list(SCENES[name].frames())


@pytest.mark.parametrize("method", methods_for("points"))
@pytest.mark.parametrize("name", SCENES)
def test_given_points_are_exact_and_calibrated_in_every_scene(name, method):
    comparison = follow_corners(method, SCENES[name], frames(name), count=60)
    scores = comparison.scores()
    assert scores["jaccard"] > (88 if method == "imm_jv" else 80)
    assert scores["error_px"] < 0.15
    assert scores["in_95"] > 88
    assert np.median(comparison.distances2) > 0.2, "1.39 is ideal; the ellipses are far too large"


@pytest.mark.parametrize("name", SCENES)
def test_found_points_are_many_right_and_long_lived(name):
    results = run(ft.create("imm_jv", max_tracks=80), frames(name))
    scores = compare_with_scene(results, SCENES[name]).scores()
    assert scores["good"] > 66
    assert scores["wrong"] < 2.5
    assert scores["age"] > 12
