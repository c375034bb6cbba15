"""Which points a visual-inertial estimator is sent."""

import numpy as np
import pytest

from feature_tracker import PointTracks, Status
from feature_tracker.geometry.camera import Normalized
from feature_tracker.trackers.points.odometry import ID_LIMIT, OdometrySelector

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
    selector, moving = OdometrySelector(), WORLD[:, 0] > 2.5
    for k in range(5):
        points = WORLD - k * np.array(camera_step) + k * np.outer(moving, (0, 0.15, 0))
        sent = select(selector, points, k / 10) or {}
        assert not moving[list(sent)].any()
        assert len(sent) > 0.95 * (~moving).sum() if k else not sent


def test_a_point_that_misses_a_cloud_returns_with_a_fresh_id():
    selector = OdometrySelector()
    clouds = [select(selector, WORLD, k / 10, hidden=[7] * (k == 2)) for k in range(5)]
    assert [7 in cloud for cloud in clouds[1:]] == [True, False, False, True]
    assert clouds[4][7] not in clouds[1].values()
    assert clouds[4][8] == clouds[1][8]


def test_ids_stay_exact_as_float32():
    selector = OdometrySelector()
    selector._next_id = ID_LIMIT - 10
    ids = [select(selector, WORLD, k / 10) for k in range(2)][1].values()
    assert max(ids) < 2**24
    assert len(set(ids)) == COUNT


@pytest.mark.parametrize("camera_rate", [20, 25, 30])
def test_clouds_keep_their_own_rate(camera_rate):
    selector = OdometrySelector()
    clouds = [select(selector, WORLD, k / camera_rate, 10) for k in range(3 * camera_rate)]
    assert sum(map(bool, clouds)) in (29, 30)
