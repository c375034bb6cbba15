from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.object_metrics import BoxComparison
from feature_tracker.evaluation.object_scenes import object_scenes, toy, true_box
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.filters import imm, kalman
from feature_tracker.filters.models import MotionModel, leading
from feature_tracker.geometry.boxes import bounds_of, overlap
from feature_tracker.trackers.objects.box_filter import CENTRE
from feature_tracker.trackers.objects.mean_shift.dynamics import PaperDynamics
from feature_tracker.vision.motion.camera_motion import Similarity

from support.scenes import SIZE, gliding, poster, run

SCENES = object_scenes(seed=5, count=80)
HIDING = ("pillar", "grey_pillar", "returning", "twin")
FLOOR = Sheet(poster() // 4 + np.array([110, 90, 40], np.uint8), gliding((0, 0)))


def on_floor(pose, count, *front, seed=0):
    target = Sheet(toy(np.random.default_rng(seed), 44, 36), pose, oval=True)
    return Scene([FLOOR, target, *front], count, SIZE, colour=True, seed=seed)


def follow(scene, **parameters):
    return run(ft.create("mean_shift", **parameters), scene.frames(), true_box(scene, 0))


def final_overlap(scene, results):
    return overlap(results[-1].box, bounds_of(scene.sheets[1].corners(scene.count - 1)))


@cache
def default_results(name):
    return follow(SCENES[name])


@pytest.mark.parametrize("seed", range(3))
def test_paper_without_the_kalman_filter_the_box_stays_at_the_occluder(seed):
    carton = Sheet(np.full((100, 70, 3), 235, np.uint8), gliding((0, 0)))
    scene = on_floor(gliding((3, 0.2), (40, 110)), 80, carton, seed=seed)
    plain, filtered = (follow(scene, preset="paper", kalman=kalman) for kalman in (False, True))
    assert final_overlap(scene, plain) == 0
    assert 80 < plain[-1].center[0] < 200
    assert final_overlap(scene, filtered) > 0.6
    assert (filtered[40].status, filtered[-1].status) == (ft.Status.COASTING, ft.Status.TRACKED)


@pytest.mark.parametrize("seed", range(3))
def test_paper_scale_adaptation_beats_a_fixed_size(seed):
    scene = on_floor(lambda t: Pose(100 + t, 120, zoom=2 * 0.993**t), 90, seed=seed)
    fixed, adapted = (follow(scene, preset="paper", scale_step=step) for step in (0, 0.1))
    assert final_overlap(scene, adapted) > 0.6 > 0.35 > final_overlap(scene, fixed)


@pytest.mark.parametrize("kernel", ["epanechnikov", "gaussian"])
@pytest.mark.parametrize("color_space", ["grey", "rgb", "hsv", "joint"])
def test_paper_every_histogram_and_kernel_follows_the_target(color_space, kernel):
    scene = on_floor(gliding((2.5, -1), (100, 140)), 30)
    results = follow(scene, preset="paper", color_space=color_space, kernel=kernel)
    np.testing.assert_allclose(results[-1].center, (172.5, 111), atol=3)
    np.testing.assert_allclose(results[-1].velocity, (75, -30), atol=15)


def test_the_centre_filter_is_the_papers_kalman_filter():
    dynamics, box = PaperDynamics(), np.array([[-5.0, -3, 20, 20]])
    own, noise = dynamics.start(box), dynamics.measurement_noise(99 * np.eye(2)[None])
    # In the paper's units: dt = 2, Q = 0.1^2 on the velocities, R = 1.
    mean, covariance = np.array([5.0, 7, 0, 0]), np.eye(4)
    for measured in np.random.default_rng(0).normal(0, 5, (20, 2)):
        own = dynamics.predict(own, box, Similarity(), 1 / 30)
        own = imm.update(own, measured[None], noise, CENTRE).models
        predicted = kalman.predict(
            mean,
            covariance,
            MotionModel(np.eye(4) + 2 * np.eye(4, k=2), np.diag([0, 0, 0.01, 0.01])),
        )
        mean, covariance = kalman.update(*predicted, measured, np.eye(2), leading(2, 4))
        state, variance = own.means[0, 0], own.covariances[0, 0, 0, 0]
        np.testing.assert_allclose(
            [*state[:2], *state[4:6] / 60, variance], [*mean, covariance[0, 0]]
        )


@pytest.mark.parametrize("name", SCENES)
def test_the_default_holds_the_target_and_is_honest(name):
    results, scene = default_results(name), SCENES[name]
    columns = (
        [getattr(track, field) for track in results] for field in ("box", "visible", "covariance")
    )
    truth = np.array([true_box(scene, k) for k in range(scene.count)])
    scores = BoxComparison(*map(np.array, columns), truth).scores()
    assert scores["success"] > (50 if name == "returning" else 65)
    assert final_overlap(scene, results) > 0.6
    assert np.isnan(truth).any() == (name in HIDING)
    if name in HIDING:
        assert scores["absent"] > 65
    assert scores["in_95"] > 85
    assert not any(
        track.visible and overlap(track.box, bounds_of(scene.sheets[1].corners(k))) < 0.1
        for k, track in enumerate(results)
    )


def test_a_hidden_target_coasts_with_a_growing_covariance_then_is_lost_and_found_again():
    scene = on_floor(gliding((0.5, 0), (100, 120)), 70)
    empty = replace(scene, sheets=[FLOOR])
    results = run(
        ft.create("mean_shift"),
        [(empty if 15 <= k < 60 else scene).frame(k) for k in range(70)],
        true_box(scene, 0),
    )
    statuses = [results[k].status.name for k in (14, 15, 43, 46, 62)]
    assert statuses == ["TRACKED", "COASTING", "COASTING", "LOST", "TRACKED"]
    assert (np.diff([track.covariance[0, 0] for track in results[15:60]]) > 0).all()
    assert np.array_equal(results[46].box, results[59].box)
    assert results[50].quality == 0
    assert results[-1].quality > 0.8


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("velocity", [(8, 0), (-8, 0), (0, 7), (0, -7)])
def test_a_target_may_leave_by_any_edge(velocity, preset):
    last = follow(on_floor(gliding(velocity), 40), preset=preset)[-1]
    assert not last.visible
    assert np.isfinite(last.box).all()
    assert last.status == ft.Status.LOST


@pytest.mark.parametrize(
    "box", [(60, 200, 500, 10), (502, 337, 3, 3), (-20, -15, 80, 60), (0, 0, 640, 480)]
)
def test_awkward_boxes_are_tracked(box):
    scene = Scene([Sheet(poster(0, 800, 600), gliding((1, 0.5), (320, 240)))], 12, colour=True)
    last = run(ft.create("mean_shift"), scene.frames(), box)[-1]
    assert last.visible
    np.testing.assert_allclose(
        last.center - np.divide(box[2:], 2) - box[:2], (11, 5.5), atol=max(3, box[2] / 40)
    )


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize(("shape", "corner"), [((100, 100), 2), ((100, 100, 3), 2), ((8, 8), 1)])
def test_a_box_on_a_black_image_stays_where_it_is(shape, corner, preset):
    box = (corner, corner, 5, 5)
    last = run(ft.create("mean_shift", preset=preset), [np.zeros(shape, np.uint8)] * 5, box)[-1]
    np.testing.assert_allclose(last.box, box, atol=1)


@pytest.mark.parametrize(
    ("box", "words"),
    [
        (None, "needs a target"),
        ((5, 5, 0, 9), "is empty"),
        ((5, 5, -3, 9), "is empty"),
        ((5, np.nan, 3, 9), "NaN"),
        ((100, 5, 9, 9), "wholly outside the 100 x 80"),
        ((-9, 5, 9, 9), "wholly outside"),
        ((0, 0, 1e9, 9), "over 4 times"),
        ((1, 2, 3), "four numbers"),
    ],
)
def test_a_bad_box_is_refused_with_the_reason(box, words):
    with pytest.raises(ft.TargetError, match=words):
        ft.create("mean_shift").start(np.zeros((80, 100), np.uint8), 0.0, box)
