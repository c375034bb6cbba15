"""Which points a visual-inertial estimator is sent."""

import numpy as np
import pytest

from feature_tracker import PointTracks, Status
from feature_tracker.geometry.camera import Normalized
from feature_tracker.trackers.points.vins_clouds import ID_LIMIT, CloudSelector

from support.cameras import pinhole

COUNT = 100
WORLD = np.random.default_rng(0).uniform((-4, -3, 5), (4, 3, 15), (COUNT, 3))
CAMERA = pinhole(400)


def select(selector, points, time, rate=0, hidden=()):
    noise = np.random.default_rng(round(1000 * time)).normal(0, 0.05 / 400, (COUNT, 2))
    rays, ones = points[:, :2] / points[:, 2:] + noise, np.ones(COUNT)
    status = np.where(np.isin(np.arange(COUNT), hidden), Status.COASTING, Status.TRACKED)
    spread = np.tile(np.eye(2), (COUNT, 1, 1))
    # Each point's row is hidden in its pixel position, to be read back from the cloud.
    rows = np.c_[np.arange(COUNT), ones]
    tracks = PointTracks(np.arange(COUNT), rows, 0 * rows, spread, ones, ones, status, ones)
    normalized = Normalized(positions=rays, velocities=0 * rays, covariances=spread, valid=ones > 0)
    features = selector.select(tracks, normalized, CAMERA, time, rate)
    return features and dict(zip(features.pixels[:, 0].astype(int), features.ids, strict=True))


@pytest.mark.parametrize("camera_step", [(0, 0, 0), (0.2, 0, 0), (0, 0, 0.3)])
def test_points_on_a_moving_object_stay_out(camera_step):
    selector, moving = CloudSelector(), WORLD[:, 0] > 2.5
    for k in range(5):
        points = WORLD - k * np.array(camera_step) + k * np.outer(moving, (0, 0.15, 0))
        sent = select(selector, points, k / 10) or {}
        assert not moving[list(sent)].any()
        assert len(sent) > 0.95 * (~moving).sum() if k else not sent


def test_a_point_that_misses_a_cloud_returns_with_a_fresh_id():
    selector = CloudSelector()
    clouds = [select(selector, WORLD, k / 10, hidden=[7] * (k == 2)) for k in range(5)]
    assert [7 in cloud for cloud in clouds[1:]] == [True, False, True, True]
    assert clouds[3][7] == clouds[4][7] not in clouds[1].values()
    assert clouds[4][8] == clouds[1][8]


def test_ids_stay_exact_as_float32():
    selector = CloudSelector()
    selector._next_id = ID_LIMIT - 10
    ids = [select(selector, WORLD, k / 10) for k in range(2)][1].values()
    assert max(ids) < 2**24
    assert len(set(ids)) == COUNT


@pytest.mark.parametrize("camera_rate", [20, 25, 30])
def test_clouds_keep_their_own_rate(camera_rate):
    selector = CloudSelector()
    clouds = [select(selector, WORLD, k / camera_rate, 10) for k in range(3 * camera_rate)]
    assert sum(map(bool, clouds)) in (29, 30)


@pytest.mark.parametrize("camera_step", [(0.03, 0, 0), (0.1, 0.02, 0), (0, 0, 0.1)])
def test_near_points_before_a_far_wall_are_not_taken_for_moving(camera_step):
    selector, scene = CloudSelector(), WORLD.copy()
    scene[:80] *= 14 / scene[:80, 2:]
    scene[80:] *= 0.4
    clouds = [select(selector, scene - k * np.array(camera_step), k / 10) for k in range(8)]
    assert len(clouds[-1].items() & clouds[1].items()) >= 95


def test_an_object_too_slow_for_one_cloud_is_caught_over_several():
    selector, moving = CloudSelector(), WORLD[:, 0] > 2.5
    for k in range(8):
        creep = k * np.outer(moving * WORLD[:, 2], (0, 1 / 400, 0))  # a pixel a cloud
        sent = select(selector, WORLD - (0.2 * k, 0, 0) + creep, k / 10)
    assert sorted(sent) == np.flatnonzero(~moving).tolist()


def test_static_points_with_the_errors_of_real_tracks_keep_their_ids():
    selector, rng, errors = CloudSelector(), np.random.default_rng(0), np.zeros((COUNT, 3))
    clouds = []
    for k in range(25):
        errors[:, :2] += rng.normal(0, 0.2 / 400, (COUNT, 2)) * WORLD[:, 2:]  # a random walk
        clouds.append(select(selector, WORLD - (0.05 * k, 0, 0) + errors, k / 10))
    assert len(clouds[-1].items() & clouds[1].items()) >= 95
