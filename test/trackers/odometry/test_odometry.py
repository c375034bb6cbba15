import copy
import pickle
from itertools import pairwise

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.room import Panel, Room
from feature_tracker.geometry.poses import inverted, velocity_of

from support.drives import CAMERA, drive, filmed, pose_errors
from support.rooms import STEP, recorded, squared_distances

RNG = np.random.default_rng(0)


def run(scene, *sensors, **inputs):
    results = scene.track(*sensors, method="odometry", **inputs)
    for result in results:
        numbers = result.pose, result.covariance, result.velocity, result.velocity_covariance
        assert all(np.isfinite(part).all() for part in numbers)
        assert np.linalg.eigvalsh(result.velocity_covariance)[0] > 0
    return results


def errors(results, scene):
    return pose_errors([each.pose for each in results], map(scene.room.pose, scene.stamps))


def velocity_distances(results, scene):
    truth = [scene.room.pose(stamp) for stamp in scene.stamps]
    misses = [
        result.velocity - velocity_of(inverted(before) @ after, STEP)
        for result, before, after in zip(results[1:], truth, truth[1:], strict=False)
    ]
    return squared_distances(np.array(misses), [each.velocity_covariance for each in results[1:]])


def blinded(scene, frames, image=lambda image: RNG.poisson(3, image.shape).astype(np.uint8)):
    left, depth = list(scene.left), list(scene.depth)
    left[frames], depth[frames] = map(image, left[frames]), [0 * each for each in depth[frames]]
    return {"left": left, "depth": depth}


@pytest.mark.parametrize(
    ("rig", "sensors"),
    [
        ("rectified", ["right"]),
        ("rectified", ["right", "depth"]),
        ("raw", ["right", "gyro"]),
        ("raw", ["depth"]),
    ],
)
def test_the_path_is_right_and_the_velocities_lie_in_their_ellipsoids(rig, sensors):
    results = run(scene := recorded(rig), *sensors)
    shifts, turns = errors(results, scene)
    assert shifts.max() < 0.003
    assert turns.max() < 0.06
    assert [each.status for each in results] == [ft.Status.NEW] + [ft.Status.TRACKED] * 13
    distances = velocity_distances(results, scene)
    assert np.mean(distances < 12.59) > 0.9
    assert np.median(distances) > 0.5  # nor are they far too wide


def test_a_result_keeps_its_contract():
    results = run(scene := drive(), "depth")
    assert (results[0].pose == np.eye(4)).all()
    for before, after in pairwise(results):
        step = inverted(before.pose) @ after.pose
        np.testing.assert_allclose(after.velocity, velocity_of(step, STEP), atol=1e-9)
        assert after.covariance.trace() > before.covariance.trace()
        assert after.visible
        assert 0.3 < after.quality <= 1
    last = results[-1]
    miss = (last.pose - scene.room.pose(2.0))[:3, 3]
    assert squared_distances(miss[None], last.covariance[None, :3, :3]) < 11.3
    assert isinstance(last, ft.Odometry)
    assert np.isfinite(last.tracks.points_3d[:, 2]).sum() > 40
    with pytest.raises(ValueError, match="read-only"):
        last.pose[0, 0] = 2
    for same in copy.deepcopy(last), pickle.loads(pickle.dumps(last)), run(scene, "depth")[-1]:
        assert (same.pose == last.pose).all()


def test_one_camera_alone_is_refused_and_nothing_is_lost():
    scene, odometer = drive(), ft.create("odometry", calibration=CAMERA)
    for call in odometer.start, odometer.update, ft.create("odometry").update:
        with pytest.raises(ft.ParameterError, match=r"second camera or depth.*right= or depth="):
            call(scene.left[0], 0.0)
    with pytest.raises(ft.ParameterError, match="without a calibration"):
        ft.create("odometry").update(scene.left[0], 0.0, depth=scene.depth[0])
    odometer.update(scene.left[0], 0.0, depth=scene.depth[0])
    with pytest.raises(ft.TargetError, match="no target"):
        odometer.start(scene.left[0], 0.0, [[5, 5]], depth=scene.depth[0])
    odometer.configure(max_tracks=40)
    result = odometer.update(scene.left[1], STEP)
    assert (result.status, result.tracks.visible.sum()) == (ft.Status.TRACKED, 40)


def test_depth_may_be_missing_for_some_frames():
    scene = drive()
    results = run(scene, depth=[None if k % 8 > 2 else each for k, each in enumerate(scene.depth)])
    assert all(each.visible for each in results)
    assert errors(results, scene)[0].max() < 0.01


BLINDNESS = {
    "dark": lambda image: RNG.poisson(3, image.shape).astype(np.uint8),
    "blank": lambda image: np.full_like(image, 180),
    "blurred": lambda image: cv2.GaussianBlur(image, (0, 0), 25),
}


@pytest.mark.parametrize("kind", BLINDNESS)
def test_it_coasts_while_blind_and_then_returns_to_its_old_landmarks_without_a_jump(kind):
    """The robot stops and turns the other way while nothing is seen."""
    scene = drive()
    results = run(scene, **blinded(scene, slice(18, 28), BLINDNESS[kind]))
    assert [each.visible for each in results] == [not 18 <= k < 28 for k in range(41)]
    assert {(each.status, each.quality) for each in results[18:28]} == {(ft.Status.COASTING, 0)}
    np.testing.assert_allclose(results[27].velocity, results[17].velocity, atol=0.02)
    assert (np.diff([each.velocity_covariance.trace() for each in results[17:28]]) > 0).all()
    shifts, turns = errors(results, scene)
    assert 0.1 < shifts[28] < 3 * np.sqrt(results[28].covariance[:3, :3].trace())
    assert shifts[-1] < 0.01
    assert turns[-1] < 0.2
    assert np.abs(np.diff(shifts)).max() < shifts.max() / 4
    assert np.mean(velocity_distances(results, scene) < 12.59) > 0.85


def test_a_gyro_carries_the_rotation_through_the_dark():
    scene = drive()
    results = run(scene, "gyro", **blinded(scene, slice(18, 28)))
    assert errors(results, scene)[1].max() < 0.5
    assert results[27].velocity_covariance[3:, 3:].trace() < 0.01


def test_it_is_lost_after_a_while_comes_to_rest_and_takes_hold_in_another_place():
    scene, odometer = drive(), ft.create("odometry", calibration=CAMERA, lost_after=1.0)
    for k in range(10):
        odometer.update(scene.left[k], k * STEP, depth=scene.depth[k])
    dark = [odometer.update(0 * scene.left[0], 1 + 0.6 * k) for k in range(60)]
    assert [each.status.name for each in dark[:3]] == ["COASTING", "LOST", "LOST"]
    assert np.abs(dark[-1].velocity).max() < 0.001
    assert 1 < dark[-1].velocity_covariance.max() < 9999  # where rtabmap would start a new map
    image, depth = scene.left[0][::-1, ::-1], scene.depth[0][::-1, ::-1]
    results = [odometer.update(image, 37 + k * STEP, depth=depth) for k in range(15)]
    assert results[2].status == ft.Status.TRACKED
    np.testing.assert_allclose(results[-1].pose, dark[-1].pose, atol=0.01)


def test_it_starts_in_the_dark():
    scene = drive()
    results = run(scene, **blinded(scene, slice(4)))
    assert [each.status.name for each in results[3:6]] == ["LOST", "LOST", "TRACKED"]
    assert np.mean(velocity_distances(results, scene) < 12.59) > 0.85


def test_standing_still_it_does_not_creep():
    scene, odometer = drive(), ft.create("odometry", calibration=CAMERA)
    places = []
    for k in range(300):
        image = cv2.add(scene.left[0], RNG.normal(0, 4, scene.left[0].shape), dtype=cv2.CV_8U)
        depth = scene.depth[0] * RNG.normal(1, 0.003, image.shape)
        places.append(odometer.update(image, k * STEP, depth=depth).pose[:3, 3])
    assert np.abs(np.mean(places[-50:], axis=0) - np.mean(places[10:60], axis=0)).max() < 0.0005


def test_a_large_thing_that_passes_is_left_out_and_does_not_take_the_tracks():
    scene, board = drive(), cv2.cvtColor(textures.poster(np.random.default_rng(5), 110, 192), 6)
    left, depth = [each.copy() for each in scene.left], [each.copy() for each in scene.depth]
    edges = 8 * np.arange(41) - 140
    for image, metres, edge in zip(left, depth, edges, strict=True):
        shown = slice(max(edge, 0), max(edge + 110, 0))
        image[:, shown] = board[:, max(-edge, 0) :][:, : image[:, shown].shape[1]]
        metres[:, shown] = 0.7
    results = run(scene, left=left, depth=depth, options={"max_tracks": 70, "min_distance": 8})
    assert all(each.visible for each in results)
    assert errors(results, scene)[0].max() < 0.02
    for result, edge in zip(results[18:], edges[18:], strict=True):
        x = result.tracks.positions[result.tracks.visible, 0]
        assert np.mean((x > edge) & (x < edge + 110)) < 0.5


def test_the_prediction_keeps_tracks_from_jumping_together_on_tiles():
    """The camera gathers speed until it passes more than half a tile in each frame."""
    y, x = np.mgrid[:512, :512]
    tiles = cv2.GaussianBlur(np.where((x // 6 + y // 6) % 2, 60, 200).astype(np.uint8), (0, 0), 0.7)
    wall = Panel((-2.5, -5, 2.0), (10, 0, 0), (0, 10, 0), tiles)
    room = Room([wall], CAMERA, lambda time: (np.zeros(3), np.array([1.3 * time**2, 0, 0])))
    scene = filmed(room, 28)
    assert errors(run(scene, "depth"), scene)[0].max() < 0.03
