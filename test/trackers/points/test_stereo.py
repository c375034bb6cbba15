import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.room import Panel, Room, painted, stroll
from feature_tracker.geometry.camera import camera_of

from support.rooms import RIGS, SIZE, joined, recorded, squared_distances

METHODS = ["imm_jv", "conditional_linear", "particle"]
CHI2_95_3D = 7.815
pytestmark = pytest.mark.filterwarnings("error::feature_tracker.SensorWarning")


def matched_share(tracks):
    return np.isfinite(tracks.right_positions[tracks.visible, 0]).mean()


@pytest.mark.parametrize(
    ("rig", "method", "sensor"),
    [(rig, "imm_jv", sensor) for rig in RIGS for sensor in ("right", "depth")]
    + [("raw", method, sensor) for method in METHODS[1:] for sensor in ("right", "depth")],
)
def test_points_in_space_lie_in_their_ellipsoids_near_and_far(rig, method, sensor):
    scene = recorded(rig)
    results = scene.track(sensor, method=method)
    points, truths = joined(results, "points_3d"), np.concatenate(scene.truths(results))
    known = np.isfinite(points[:, 2] + truths[:, 2])
    assert known.sum() > 0.85 * joined(results, "visible").sum()
    assert np.isnan(points[~joined(results, "visible")]).all()
    errors, depths = (points - truths)[known], truths[known, 2]
    distances = squared_distances(errors, joined(results, "covariances_3d")[known])
    assert np.mean((np.abs(errors[:, 2]) > 0.1 * depths) & (distances > 25)) < 0.03
    inside = distances < CHI2_95_3D
    assert inside.mean() <= 0.995
    for half in (depths < np.median(depths), depths >= np.median(depths)):
        assert inside[half].mean() >= 0.9
        # A half has too few points outside to tell a wide ellipsoid by. The ideal median is 2.4,
        # but the image covariance is generous for a sharp board, whose points err by 0.03 px.
        assert np.median(distances[half]) > 0.45


@pytest.mark.parametrize(("rig", "scale"), [*((rig, 1.0) for rig in RIGS), ("raw", 0.6)])
def test_right_matches_are_exact_to_a_fraction_of_a_pixel(rig, scale):
    scene, pair = recorded(rig), RIGS[rig]
    results = scene.track("right", options={"scale": scale})
    in_right = np.concatenate(scene.truths(results)) @ np.reshape(pair.rotation, (3, 3)).T
    errors = joined(results, "right_positions") - camera_of(pair.right).pixels(
        in_right + pair.translation
    )
    known = np.isfinite(errors[:, 0])
    assert np.median(np.linalg.norm(errors[known], axis=1)) < 0.08 / scale**2
    inside = squared_distances(errors[known], joined(results, "right_covariances")[known]) < 5.991
    assert inside.mean() > 0.9


def test_with_both_sensors_each_point_takes_the_more_exact():
    scene = recorded()
    both = scene.track("right", "depth", options={"depth_noise": 0.05})[-1]
    spreads = np.sqrt(both.covariances_3d[:, 2, 2]) / both.points_3d[:, 2] ** 2
    paired, seen = np.isfinite(both.right_positions[:, 0]), np.isfinite(spreads)
    assert np.median(spreads[paired & seen]) < 0.005
    assert spreads[seen & ~paired].min() >= 0.05


def wall(picture):
    return Panel((-3, -3, 3), (6, 0, 0), (0, 6, 0), painted(picture))


def first_frame(panels, points):
    room = Room(panels, RIGS["rectified"], stroll)
    tracker = ft.create("imm_jv", calibration=room.calibration, replenish=False)
    return tracker.start(room.left(0), 0.0, points, right=room.right(0))


def test_a_repeating_pattern_gives_no_match():
    tile = textures.poster(np.random.default_rng(0), 100, 512)[:, 30:46]
    points = np.stack([np.full(12, 200), np.linspace(40, 260, 12)], axis=1)
    assert matched_share(first_frame([wall(np.tile(tile, (1, 32, 1)))], points)) == 0


def test_a_point_that_the_right_camera_cannot_see_gives_no_match():
    pictures = [textures.fur(np.random.default_rng(seed), 512, 512) for seed in (1, 2)]
    board = Panel((0, -1, 0.8), (1, 0, 0), (0, 2, 0), painted(pictures[1]))
    # The board hides the 41 pixels of wall that are left of it.
    points = np.stack([np.full(12, 180), np.linspace(40, 260, 12)], axis=1)
    assert matched_share(first_frame([wall(pictures[0])], points)) > 0.7
    assert matched_share(first_frame([wall(pictures[0]), board], points)) == 0


def test_the_past_keeps_a_match_that_has_become_ambiguous():
    left = cv2.cvtColor(textures.poster(np.random.default_rng(3), *SIZE), cv2.COLOR_BGR2GRAY)
    right = np.roll(left, -10, axis=1)
    point = cv2.goodFeaturesToTrack(left[100:200, 200:300], 1, 0.1, 5)[0] + (200, 100)
    x, y = point[0].astype(int)
    twinned = right.copy()
    twinned[y - 15 : y + 15, x - 75 : x - 45] = right[y - 15 : y + 15, x - 25 : x + 5]
    tracker = ft.create("imm_jv", calibration=RIGS["rectified"], replenish=False)
    assert matched_share(tracker.start(left, 0.0, point, right=twinned)) == 0
    tracker.update(left, 0.05, right=right)
    tracks = tracker.update(left, 0.1, right=twinned)
    np.testing.assert_allclose(tracks.points_3d[0, 2], 300 * 0.15 / 10, rtol=0.01)


def test_a_point_at_infinity_has_a_match_and_no_depth():
    left = recorded().left[0]
    tracks = ft.create("imm_jv", calibration=RIGS["rectified"]).start(left, 0.0, right=left // 2)
    assert matched_share(tracks) > 0.9
    assert np.isnan(tracks.points_3d).all()


def test_frames_without_a_right_image_have_nothing_of_it_and_the_next_has_all():
    scene = recorded()
    results = scene.track(right=[None if k in (0, 5, 6) else x for k, x in enumerate(scene.right)])
    assert all(np.isnan(results[k].points_3d).all() for k in (0, 5, 6))
    assert all(matched_share(results[k]) > 0.7 for k in (1, 4, 7))


@pytest.mark.parametrize("rig", RIGS)
def test_exchanged_images_are_named_once_and_give_no_points_until_they_are_right(rig):
    scene = recorded(rig)
    lefts, rights = scene.right[:4] + scene.left[4:], scene.left[:4] + scene.right[4:]
    with pytest.warns(ft.SensorWarning, match="left and right are exchanged") as caught:
        results = scene.track(left=lefts, right=rights)
    assert len(caught) == 1
    assert np.isnan(joined(results[:4], "points_3d")).all()
    assert matched_share(results[-1]) > 0.7


@pytest.mark.parametrize(
    ("change", "cause"), [(lambda image: image, "the left one again"), (np.flipud, "few points")]
)
def test_a_right_image_that_is_none_is_named(change, cause):
    scene = recorded()
    with pytest.warns(ft.SensorWarning, match=cause):
        results = scene.track(right=[change(image) for image in scene.left])
    assert matched_share(results[-1]) == 0


ONE, NO_BASELINE = ft.Calibration.pinhole(SIZE, 300), ft.Calibration.pinhole(SIZE, 300, baseline=0)
GREY = np.zeros(SIZE[::-1], np.uint8)


@pytest.mark.parametrize(
    ("calibration", "given", "cause"),
    [
        (None, {"right": GREY}, "right image cannot be used without a calibration"),
        (None, {"depth": GREY * 1.0}, "depth cannot be used without a calibration"),
        (None, {"gyro": [[0, 0, 0, 0]]}, "gyro cannot be used without a calibration"),
        (ONE, {"right": GREY}, "only one camera"),
        (NO_BASELINE, {"right": GREY}, "baseline is zero"),
        (RIGS["raw"], {"right": GREY[:100]}, "right image is 400 x 100"),
        (RIGS["raw"], {"right": GREY * 1.0}, "right image must be uint8"),
        (ONE, {"depth": GREY.astype(np.uint16)}, "float metres, not uint16"),
        (ONE, {"depth": GREY[::2, ::4] * 1.0}, "100 x 150 but the image is 400 x 300"),
        (ONE, {"gyro": np.zeros((5, 3))}, "N x 4"),
        (ONE, {"gyro": "fast"}, "rows of numbers"),
    ],
)
def test_a_bad_partner_is_refused_and_changes_nothing(calibration, given, cause):
    images = recorded().left
    troubled, calm = (ft.create("imm_jv", calibration=calibration) for _ in range(2))
    for tracker in (troubled, calm):
        tracker.start(images[0], 0.0)
    with pytest.raises(ft.TrackerError, match=cause):
        troubled.update(images[1], 0.05, **given)
    np.testing.assert_equal(*(vars(t.update(images[1], 0.05)) for t in (troubled, calm)))
