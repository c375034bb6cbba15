import copy
import itertools

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.moving_boards import Board
from feature_tracker.geometry.poses import pose_of

from support.boards import CROSSING, LEAVING, PARKED, RIG, filmed, filmed_with
from support.rooms import squared_distances

SENSORS = pytest.mark.parametrize("sensor", ["right", "depth"])


def state_of(track):
    return np.r_[track.world_position, track.world_velocity]


def errors_on(film, results, index):
    pairs = film.on_board(results, index)
    return np.array([state_of(track) - film.state(index, time) for time, track in pairs])


def test_positions_and_velocities_lie_in_their_ellipsoids():
    slow_and_swinging = [
        Board((-0.5, 0, 3), (0.15, 0, -0.1)),
        Board((0.6, -0.6, 4), (0, 0, 0.3), sway=0.6),
        Board((1.8, 0.3, 5), (-0.4, 0, 0), (0.9, 0.6), sway=0.2),
    ]
    films, errors, covariances = (filmed(), filmed_with(slow_and_swinging, seed=1)), [], []
    for film, sensor, every in itertools.product(films, ("right", "depth"), (1, 4)):
        results = film.track(sensor, every, noise=0.1)
        for index in range(len(film.boards)):
            errors += list(errors_on(film, results, index))
            covariances += [track.world_covariance for _, track in film.on_board(results, index)]
    known = np.isfinite(errors).all(axis=1)
    errors, covariances = np.array(errors)[known], np.array(covariances)[known]
    assert len(errors) > 400
    for part in slice(3), slice(3, 6):
        inside = squared_distances(errors[:, part], covariances[:, part, part]) < 7.815
        assert 0.9 <= inside.mean() <= 0.99


@SENSORS
def test_a_parked_object_stands_still_and_another_has_its_velocity(sensor):
    film = filmed()
    results = film.track(sensor)
    for index, speed_error in (PARKED, 0.12), (LEAVING, 0.25):
        errors = errors_on(film, results, index)[5:]
        assert np.linalg.norm(errors[:, :3], axis=1).max() < 0.15
        assert np.median(np.linalg.norm(errors[:, 3:], axis=1)) < speed_error


def test_without_a_pose_the_state_is_in_the_cameras_frame():
    film = filmed()
    _, track = film.on_board(film.track("right", pose=[None] * 36), PARKED)[-1]
    np.testing.assert_allclose(track.world_position, track.center_3d, atol=0.1)
    assert track.world_velocity[2] == pytest.approx(-0.2, abs=0.15)


@SENSORS
@pytest.mark.parametrize("undetected", [(), (CROSSING,)])
def test_what_passes_in_front_does_not_lend_its_depth(sensor, undetected):
    film = copy.copy(filmed())
    # This detector sees through the occluder, as real ones do when an object's outline shows.
    film.boxes = film.whole_boxes
    pairs = film.on_board(film.track(sensor, but=undetected), PARKED)
    assert len(pairs) == len(film.stamps)
    assert max(abs(track.world_position[2] - 4) for _, track in pairs) < 0.15
    assert np.nanmin([track.center_3d[2] for _, track in pairs]) > 3.2


def wall(*depths):
    """Return the estimated depth of a still box, while the depth image is each of `depths`."""
    film, tracker = filmed(), ft.create("mean_shift", calibration=RIG)
    first, *later = (np.full((240, 320), depth, float) for depth in depths)
    tracks = [tracker.start(film.left[0], 0, film.boxes[0][PARKED], depth=first)]
    tracks += [tracker.update(film.left[0], k / 10, depth=d) for k, d in enumerate(later, 1)]
    return np.array([track.world_position[2] for track in tracks])


def test_an_occluder_that_stays_is_refused_for_seconds_and_not_for_ever():
    depths = wall(*[4] * 12, *[3] * 40)
    np.testing.assert_allclose(depths[:38], 4, atol=0.05)
    assert depths[-1] == pytest.approx(3, abs=0.05)


def test_an_estimate_that_began_on_an_occluder_moves_to_what_is_behind():
    np.testing.assert_allclose(wall(*[2] * 12, *[4] * 3)[-2:], 4, atol=0.05)


def test_without_depth_an_estimate_is_kept_for_a_while_and_then_unknown():
    depths = wall(*[4] * 5, *[0] * 35)
    np.testing.assert_allclose(depths[:30], 4, atol=0.05)
    assert np.isnan(depths[-1])


@SENSORS
@pytest.mark.parametrize("method", ["mean_shift", "point_cloud"])
def test_the_single_object_methods_place_their_object_in_any_fixed_frame(method, sensor):
    film, world = filmed(), pose_of(np.array([100, -20, 3, 1.2, -1.2, 1.2]))
    tracker = ft.create(method, calibration=RIG)
    for k in range(10):
        call = tracker.update if k else tracker.start
        target = () if k else (film.boxes[0][PARKED],)
        inputs = {sensor: getattr(film, sensor)[k], "pose": world @ film.pose[k]}
        track = call(film.left[k], film.stamps[k], *target, **inputs)
    truth = world[:3] @ [*film.boards[PARKED].start, 1]
    np.testing.assert_allclose(track.world_position, truth, atol=0.06)
    assert np.linalg.norm(track.world_velocity) < 0.15


def test_a_frame_without_its_pose_is_predicted_and_not_taken_for_the_origin():
    film, world = filmed(), pose_of(np.array([50.0, 0, 0, 0, 1, 0]))
    poses = [None if k < 2 or 8 <= k < 11 else world @ pose for k, pose in enumerate(film.pose)]
    tracks = [track for _, track in film.on_board(film.track("depth", pose=poses), PARKED)]
    truth = world[:3] @ [*film.boards[PARKED].start, 1]
    np.testing.assert_allclose([t.world_position for t in tracks[2:14]], [truth] * 12, atol=0.15)
    assert tracks[10].world_covariance.trace() > 2 * tracks[7].world_covariance.trace()
    assert np.isfinite(tracks[9].center_3d).all()


def test_nothing_is_placed_without_a_range_sensor_or_by_an_exchanged_pair():
    film = filmed()
    assert np.isnan([state_of(t) for t in film.track("depth", depth=[None] * 36)[-1]]).all()
    exchanged = copy.copy(film)
    exchanged.left, exchanged.right = film.right, film.left
    with pytest.warns(ft.SensorWarning, match="stereo is not used"):
        assert np.isnan([state_of(t) for t in exchanged.track("right")[-1]]).all()


@pytest.mark.parametrize(
    ("pose", "words"),
    [
        (np.eye(3), "4 x 4"),
        ("odom", "4 x 4"),
        (np.full((4, 4), np.nan), "NaN"),
        (np.diag([2, 2, 2, 1]), "a rotation"),
        (np.diag([1, 1, -1, 1]), "a rotation"),
        (pose_of(np.arange(6.0)).T, "row 0, 0, 0, 1"),
    ],
)
def test_a_pose_that_is_none_is_refused(pose, words):
    tracker = ft.create("multi_object")
    with pytest.raises(ft.InputError, match=words):
        tracker.update(filmed().left[0], 0, pose=pose)
    assert tracker.update(filmed().left[0], 0, pose=np.eye(4)) == ()


@pytest.mark.parametrize("dark", [range(8), range(12, 60)])
def test_the_wall_around_an_object_without_depth_does_not_stand_in_for_it(dark):
    image, tracker, depths = filmed().left[0], ft.create("mean_shift", calibration=RIG), []
    for k in range(62):
        depth = np.full((240, 320), 5.0)
        depth[60:180, 137:183] = 0 if k in dark else 1
        call, target = (tracker.update, ()) if k else (tracker.start, [(120, 60, 80, 120)])
        depths.append(call(image, k / 10, *target, depth=depth).world_position[2])
    assert np.nanmax(depths) < 1.1
    assert depths[dark.stop] == pytest.approx(1, abs=0.05)


def test_chance_matches_of_a_miscalibrated_pair_place_nothing():
    film = filmed()
    with pytest.warns(ft.SensorWarning, match="wrongly calibrated"):
        results = film.track("right", right=[np.roll(image, 9, axis=0) for image in film.right])
    assert np.isnan([track.center_3d for tracks in results for track in tracks]).all()
