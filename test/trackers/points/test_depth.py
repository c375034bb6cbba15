import cv2
import numpy as np
import pytest

import feature_tracker as ft

from support.drivers import DEPTH_CAMERA, DEPTH_MOUNT, unregistered_depths
from support.rooms import RIGS, joined, recorded


@pytest.mark.parametrize("start", [200, 170])
def test_at_a_depth_edge_a_point_keeps_its_surface_or_has_no_depth(start):
    image = recorded().left[0]
    points = np.stack([np.full(8, 201.0), np.linspace(90, 230, 8)], axis=1)
    # The outline of a near, glassy thing slides up to the points, or has always been there.
    first, later = (np.where(np.arange(400) <= x, 2.0, 5.0) + 0 * image for x in (start, 200))
    tracker = ft.create("imm_jv", calibration=RIGS["rectified"], replenish=False)
    tracker.start(image, 0.0, points, depth=first)
    for time in 0.03 * np.arange(1, 9):
        tracks = tracker.update(image, time, depth=later)
        np.testing.assert_allclose(tracks.points_3d[:, 2], 5 if start < 200 else np.nan, rtol=1e-3)


@pytest.mark.parametrize("none", [0, np.nan, np.inf, -1, 65.535, 65504])
def test_where_there_is_no_depth_there_is_no_point(none):
    scene = recorded()
    holed = [np.where(np.arange(400) < 200, np.float32(none), depth) for depth in scene.depth]
    tracks = scene.track(depth=holed)[-1]
    x, known = tracks.positions[:, 0], np.isfinite(tracks.points_3d[:, 2])
    assert not known[x < 196].any()
    assert known[(x > 204) & tracks.visible].mean() > 0.9
    assert np.array_equal(np.isfinite(tracks.covariances_3d).all(axis=(1, 2)), known)


@pytest.mark.parametrize(
    ("factor", "cause"), [(1e3, "millimetres were taken"), (1e-3, "as if metres")]
)
def test_depth_in_the_wrong_unit_is_named_and_left_out(factor, cause):
    scene = recorded()
    with pytest.warns(ft.SensorWarning, match=cause) as caught:
        results = scene.track(depth=[d * factor for d in scene.depth[:5]] + scene.depth[5:])
    assert len(caught) == 1
    assert np.isnan(joined(results[:5], "points_3d")).all()
    assert np.isfinite(results[5].points_3d[:, 2]).mean() > 0.8


@pytest.mark.parametrize("method", ["mean_shift", "point_cloud"])
def test_an_objects_centre_in_space(method):
    scene = recorded()
    tracker = ft.create(method, calibration=scene.room.calibration)
    track = tracker.start(scene.left[0], 0.0, (290, 80, 70, 90), depth=scene.depth[0])
    truth = scene.room.points(0, track.center[None])
    for k in range(1, 8):
        track = tracker.update(scene.left[k], scene.stamps[k], depth=scene.depth[k])
    error = track.center_3d - scene.room.carried(truth, 0, scene.stamps[7])[0]
    assert np.linalg.norm(error) < 0.05
    assert error @ np.linalg.solve(track.covariance_3d, error) < 7.815
    assert np.sqrt(track.covariance_3d[2, 2]) < 0.15
    assert np.isnan(tracker.update(scene.left[8], scene.stamps[8]).center_3d).all()
    hidden = tracker.update(0 * scene.left[9], scene.stamps[9], depth=scene.depth[9])
    assert np.isnan(hidden.center_3d).all()


def share_within(tracks, share, time):
    truths = recorded().room.points(time, tracks.positions)[:, 2]
    return np.mean(np.abs(tracks.points_3d[:, 2] / truths - 1) < share)


@pytest.mark.parametrize("size", [(200, 150), (133, 100), (800, 600)])
def test_depth_of_another_resolution_serves(size):
    depths = [cv2.resize(d, size, interpolation=cv2.INTER_NEAREST_EXACT) for d in recorded().depth]
    assert share_within(recorded().track(depth=depths)[-1], 0.04, recorded().stamps[-1]) > 0.7


def test_the_depth_of_another_camera_serves_once_its_mount_is_given():
    scene, depths = recorded(), unregistered_depths()
    rig = scene.room.calibration.with_depth(DEPTH_CAMERA, DEPTH_MOUNT)
    tracker = ft.create("imm_jv", calibration=rig)
    for k, depth in enumerate(depths):
        tracks = tracker.update(scene.left[k], scene.stamps[k], depth=depth)
    assert share_within(tracks, 0.02, scene.stamps[k]) > 0.75
    with pytest.raises(ft.ImageError, match="give the depth camera's own calibration"):
        scene.track(depth=depths)
    with pytest.raises(ft.InputError, match="no rotation"):
        rig.with_depth(DEPTH_CAMERA, 2 * DEPTH_MOUNT)
