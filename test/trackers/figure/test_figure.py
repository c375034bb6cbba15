from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker import Status
from feature_tracker.evaluation.figure_scenes import robot_arm, walker

from support.figures import follow_puppet, joint_errors
from support.scenes import poster, run

WALKER = walker(count=12)
PRESETS = ["default", "paper"]


@cache
def frames():
    return list(WALKER.scene.frames())


@pytest.mark.study
def test_ten_modes_survive_crossing_legs_where_one_fails():
    kept = {10: 0, 1: 0}
    for seed in range(5):
        puppet = walker(seed, count=46)
        images = list(puppet.scene.frames())
        legs = [name.endswith(("knee", "ankle")) for name in puppet.joints(0)]
        for modes in kept:
            errors = joint_errors(follow_puppet(puppet, images, modes=modes, seed=seed), puppet)
            kept[modes] += errors[-1, legs].max() < 5
    assert kept[10] >= 4
    assert kept[1] <= 1


@pytest.mark.study
def test_paper_ten_modes_survive_fast_crossing_legs_more_often_than_one():
    kept = {10: 0, 1: 0}
    for seed in range(12):
        puppet = walker(seed, count=19, period=12)
        images = list(puppet.scene.frames())
        legs = [name.endswith(("knee", "ankle")) for name in puppet.joints(0)]
        for modes in kept:
            results = follow_puppet(puppet, images, preset="paper", modes=modes, seed=seed)
            kept[modes] += joint_errors(results, puppet)[-1, legs].max() < 5
    assert kept[10] >= kept[1] + 2


@pytest.mark.parametrize("preset", PRESETS)
def test_the_angles_of_an_arm_are_within_two_degrees(preset):
    puppet = robot_arm()
    for k, result in enumerate(follow_puppet(puppet, skeleton="arm", preset=preset)):
        for end, angle in result.angles.items():
            link = (puppet.joints(k)[end] - puppet.joints(k)[result.parents[end]]) @ (1, 1j)
            assert abs(np.angle(link / np.exp(1j * angle), deg=True)) < 2


@pytest.mark.parametrize("preset", PRESETS)
def test_a_link_may_point_at_the_camera(preset):
    puppet = robot_arm(foreshortening=1)
    results = follow_puppet(puppet, skeleton="arm", preset=preset)
    assert joint_errors(results, puppet).max() < 15
    assert joint_errors(results, puppet)[-1].max() < 8
    assert all(np.linalg.eigvalsh(list(r.covariances.values())).min() > 0 for r in results)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_link_may_start_with_no_length(preset):
    puppet = robot_arm(count=3)
    tracker = ft.create("figure", skeleton="arm", preset=preset)
    joints = puppet.joints(0)
    tracker.start(puppet.scene.frame(0), 0, joints | {"tool": joints["wrist"]})
    result = tracker.update(puppet.scene.frame(1), 1 / 30)
    np.testing.assert_allclose(result.joints["wrist"], puppet.joints(1)["wrist"], atol=3)
    assert np.isfinite(list(result.covariances.values())).all()


def test_a_figure_that_leaves_is_lost_and_keeps_its_last_pose():
    results = follow_puppet(walker(count=75, size=(320, 300), period=22))
    assert [results[k].status for k in (0, 45, -1)] == [Status.NEW, Status.TRACKED, Status.LOST]
    assert results[-1].quality == 0
    assert results[-1].joints["neck"][0] > 290


def test_a_covered_lens_gives_coasting_with_a_growing_covariance_and_then_recovery():
    images = [*frames()[:3], *[np.zeros_like(frames()[0])] * 5, frames()[3]]
    results = follow_puppet(WALKER, images)
    assert [result.status for result in results[2:]] == [1, 2, 2, 2, 2, 2, 1]
    assert (np.diff([result.covariances["neck"][0, 0] for result in results[2:8]]) > 0).all()
    np.testing.assert_allclose(results[-1].joints["neck"], WALKER.joints(3)["neck"], atol=2)
    assert follow_puppet(WALKER, images, max_coast=0.1)[-1].status == Status.LOST


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_figure_that_is_taken_from_before_a_wall_of_its_own_tones_is_not_visible(seed, grey):
    puppet = walker(seed, count=14)
    wall = replace(
        puppet.scene.sheets[0],
        picture=poster(seed, 480, 300) // 6 + np.array([90, 50, 50], np.uint8),
    )
    present, absent = (
        replace(puppet.scene, sheets=[wall, *rest]) for rest in (puppet.scene.sheets[1:], [])
    )
    images = [(present if k < 6 else absent).frame(k) for k in range(14)]
    images = [cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if grey else image for image in images]
    statuses = [result.status for result in follow_puppet(puppet, images)[1:]]
    assert statuses == [Status.TRACKED] * 5 + [Status.COASTING] * 8


@pytest.mark.parametrize("seed", range(4))
def test_a_grey_arm_that_is_taken_from_before_clutter_is_not_visible(seed):
    empty, skin = (cv2.cvtColor(poster(seed + k, 320, 240), cv2.COLOR_BGR2GRAY) for k in (0, 9))
    joints = {"base": (60, 160), "elbow": (130, 100), "wrist": (200, 130), "tool": (270, 110)}
    arm = cv2.polylines(np.zeros_like(empty), [np.array([*joints.values()])], False, 1, 20)
    images = [np.where(arm, skin, empty)] * 4 + [empty] * 12
    results = run(ft.create("figure", skeleton="arm"), images, joints)
    assert [result.visible for result in results] == [True] * 4 + [False] * 12


@pytest.mark.parametrize("apart", [18, 25, 45])
def test_a_twin_that_stood_beside_the_figure_is_not_taken_for_it(apart):
    puppet, scene = robot_arm(count=1), robot_arm(count=1).scene
    twin = [
        replace(
            sheet,
            pose=lambda t, s=sheet: replace(
                s.pose(0), x=s.pose(0).x + apart, y=s.pose(0).y + apart / 2
            ),
        )
        for sheet in scene.sheets[1:]
    ]
    both = replace(scene, sheets=[scene.sheets[0], *twin, *scene.sheets[1:]]).frame(0)
    alone = replace(scene, sheets=[scene.sheets[0], *twin]).frame(0)
    results = follow_puppet(puppet, [both] * 3 + [alone] * 10 + [both], skeleton="arm")
    assert [result.status for result in results[3:]] == [Status.COASTING] * 10 + [Status.TRACKED]
    np.testing.assert_allclose(results[-1].joints["wrist"], puppet.joints(0)["wrist"], atol=3)


def test_quality_falls_as_the_figure_is_hidden():
    covered = frames()[1].copy()
    covered[160:] = (0, 200, 0)
    clear, partly = (follow_puppet(WALKER, [frames()[0], f])[1] for f in (frames()[1], covered))
    assert clear.quality > 0.9
    assert partly.quality < clear.quality - 0.15


@pytest.mark.parametrize("greys", [range(4), range(2), range(2, 4)])
def test_grey_and_colour_frames_may_be_mixed(greys):
    images = [
        cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if k in greys else frame
        for k, frame in enumerate(frames()[:4])
    ]
    results = follow_puppet(WALKER, images)
    assert results[-1].status == Status.TRACKED
    assert np.median(joint_errors(results, WALKER)[-1]) < 2


@pytest.mark.parametrize("preset", PRESETS)
def test_hypotheses_are_weighted_and_results_repeat(preset):
    first, second = (follow_puppet(WALKER, frames(), preset=preset)[-1] for _ in range(2))
    assert 1 <= len(first.hypotheses) <= 10
    assert sum(item.weight for item in first.hypotheses) == pytest.approx(1)
    for name, joint in first.joints.items():
        assert joint.tolist() == second.joints[name].tolist()
        assert joint.tolist() == first.hypotheses[0].joints[name].tolist()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda joints: None, "needs a target"),
        (
            lambda joints: {k: v for k, v in joints.items() if k != "l_knee"},
            "lacks the joint l_knee",
        ),
        (lambda joints: joints | {"face": (np.nan, 0)}, "'face'"),
        (lambda joints: joints | {"face": (9e9, 0)}, "'face'"),
        (lambda joints: {k: v / 480 for k, v in joints.items()}, "must be in pixels"),
    ],
)
def test_bad_joints_are_refused_and_tracking_goes_on(change, words):
    tracker = ft.create("figure")
    tracker.start(frames()[0], 0, WALKER.joints(0))
    with pytest.raises(ft.TargetError, match=words):
        tracker.start(frames()[1], 1, change(WALKER.joints(1)))
    assert tracker.update(frames()[1], 1 / 30).status == Status.TRACKED


@pytest.mark.parametrize("seed", range(3))
def test_a_figure_is_followed_through_the_blur_of_a_fast_sideways_move(seed):
    puppet = walker(seed, count=1)
    shifts = np.cumsum([0, 2, 5, 9, 13, 13, 13, 13, 13, 9, 5, 2, 0])
    images = [
        cv2.blur(np.roll(puppet.scene.frame(0), shift, axis=1), (2 * max(step - 5, 0) + 1, 1))
        for shift, step in zip(shifts, np.diff(shifts, prepend=0), strict=True)
    ]
    last = follow_puppet(puppet, images, min_contrast=0.9)[-1]
    assert last.visible
    errors = [
        last.joints[name] - joint - (shifts[-1], 0) for name, joint in puppet.joints(0).items()
    ]
    assert np.median(np.linalg.norm(errors, axis=1)) < 4
