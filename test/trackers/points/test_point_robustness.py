"""The default presets, in situations that robots meet."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.evaluation.point_scenes import drifting
from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.runtime.methods import methods_for

from support.scenes import SIZE, blobs, corners_of, follow_corners, gliding, pan, poster, run

pytestmark = pytest.mark.parametrize("method", methods_for("points"))


def noise_frames(count, mean, sigma):
    values = np.random.default_rng(0).normal(mean, sigma, (count, 240, 320))
    return list(np.clip(values, 0, 255).astype(np.uint8))


def sigmas(tracks):
    return np.sqrt(np.linalg.eigvalsh(tracks.covariances))


def test_a_covered_lens_gives_empty_results_and_then_recovery(method):
    frames = list(pan(80, (0.5, 0.2)).frames())
    frames[10:70] = noise_frames(60, 6, 2)
    results = run(ft.create(method, max_tracks=50), frames)
    assert not any(tracks.visible.any() for tracks in results[10:70])
    assert not any(len(tracks) for tracks in results[45:70])
    assert (results[72].status == ft.Status.TRACKED).sum() >= 45
    assert results[72].ids.min() > results[9].ids.max()


@pytest.mark.parametrize("smoothing", [0, 1.5])
def test_pure_noise_gives_no_confident_track(method, smoothing):
    frames = noise_frames(20, 128, 60)
    frames = (
        [cv2.GaussianBlur(frame, (0, 0), smoothing) for frame in frames] if smoothing else frames
    )
    assert max(tracks.quality.max(initial=0) for tracks in run(ft.create(method), frames)) < 0.5


@pytest.mark.parametrize("burst", [1, 6])
def test_ids_survive_the_loss_of_three_frames_in_ten(method, burst):
    scene = Scene([Sheet(poster(), drifting(SIZE, 0, reach=30))], 60, SIZE)
    dropped = np.random.default_rng(0).permutation(np.arange(1, 59 // burst))[: 18 // burst]
    numbers = [k for k in range(60) if k // burst not in dropped]
    results = run(ft.create(method, max_tracks=50), map(scene.frame, numbers), numbers=numbers)
    paths = [scene.trace(results[0].positions, 0, k) for k in numbers]
    stayed = results[0].ids[np.all([path.visible & path.clear for path in paths], axis=0)]
    assert len(stayed) > 20
    assert np.isin(stayed, results[-1].ids[results[-1].visible]).mean() > 0.95
    assert compare_with_scene(results, scene, numbers).scores()["wrong"] < 1


@pytest.mark.parametrize("velocity", [(22, 0), (-22, 0), (0, 18), (0, -18)])
def test_points_that_leave_at_speed_end_and_are_never_measured_outside(method, velocity):
    scene = pan(24, velocity)
    results = run(ft.create(method, max_tracks=40), scene.frames())
    for tracks in results:
        seen = tracks.positions[tracks.visible]
        assert ((seen >= -0.5) & (seen <= np.subtract(SIZE, 0.5))).all()
    assert not np.isin(results[0].ids, results[-1].ids).any()
    assert compare_with_scene(results, scene).scores()["wrong"] < 3


def test_ids_come_back_from_behind_an_occluder_with_a_covariance_that_grew(method):
    wall = Sheet(poster(1, 150, 300), gliding((-14, 0), (420, 120)))
    scene = pan(42, (0.6, 0.2), front=[wall])
    frames = list(scene.frames())
    results = run(ft.create(method, replenish=False), frames, corners_of(frames[0]))
    assert results[-1].visible.sum() >= 28
    # One of the 30 points that is carried off by a distractor makes about 2%.
    assert compare_with_scene(results, scene).scores()["wrong"] < (2 if method == "imm_jv" else 2.5)
    coasting = np.array([tracks.status == ft.Status.COASTING for tracks in results])
    assert coasting.sum(axis=0).min() >= 8
    spread = np.array([sigmas(tracks)[:, 1] for tracks in results])
    grew = np.diff(spread, axis=0)[coasting[1:]] > 0
    assert grew.mean() > 0.9


def test_the_ellipse_grows_with_noise_and_with_blur(method):
    def spread(scene):
        return np.median(follow_corners(method, scene).covariances[:, 0, 0]) ** 0.5

    base = pan(10, (7.3, 0.4))
    assert spread(replace(base, noise=8.0)) > 1.4 * spread(base)
    assert spread(replace(base, shutter=0.9)) > 1.2 * spread(base)


def test_the_ellipse_is_long_along_an_edge(method):
    rng = np.random.default_rng(0)
    y, x = np.mgrid[:240, :320]
    edge = 125 + 70 * np.tanh((x - 160 - (y - 120)) / 3)
    frames = [(edge + rng.normal(0, 2, edge.shape)).astype(np.uint8) for _ in range(4)]
    tracks = run(ft.create(method, replenish=False), frames, [[160, 120]])[-1]
    variances, axes = np.linalg.eigh(tracks.covariances[0])
    assert variances[1] > 16 * variances[0]
    assert abs(axes[:, 1] @ (1, 1)) / np.sqrt(2) > 0.98


def test_quality_predicts_error(method):
    scenes = [pan(12, noise=noise, seed=seed) for seed, noise in enumerate([0.5, 5, 14])]
    parts = [follow_corners(method, scene) for scene in scenes]
    errors, qualities = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("errors", "qualities")
    )
    best, worst = qualities > np.quantile(qualities, 0.7), qualities < np.quantile(qualities, 0.3)
    assert errors[worst].mean() > 1.5 * errors[best].mean()


def test_the_flat_centre_of_a_large_spot_is_followed(method):
    path = np.array([100.0, 100]) + np.arange(15)[:, None] * (2.3, 1.1)
    y, x = np.mgrid[:240, :320]
    frames = [(125 - 95 * np.tanh(np.hypot(x - a, y - b) - 12)).astype(np.uint8) for a, b in path]
    last = run(ft.create(method, replenish=False), frames, path[:1])[-1]
    assert last.visible.all()
    np.testing.assert_allclose(last.positions, path[-1:], atol=0.3)


def test_a_point_given_twice_is_followed_twice(method):
    frames = [blobs(np.array([[100.0 + k, 100]])) for k in range(5)]
    assert run(ft.create(method, replenish=False), frames, [[100, 100]] * 2)[-1].visible.all()


def test_even_coverage_serves_the_half_with_weak_corners(method):
    image = pan(1).frame(0).astype(float)
    image[:, 160:] = 128 + 0.3 * (image[:, 160:] - 128)

    def share_on_the_right(**options):
        tracker = ft.create(method, max_tracks=30, min_distance=8, **options)
        return (tracker.start(image.astype(np.uint8), 0.0).positions[:, 0] > 165).mean()

    assert share_on_the_right() > 0.2 > share_on_the_right(even_coverage=False)


@pytest.mark.parametrize("side", [16, 32])
def test_identical_tiles_do_not_make_points_jump_a_period(method, side):
    y, x = np.mgrid[:480, :640]
    checks = np.where((x // side + y // side) % 2, 60, 200).astype(np.uint8)
    floor = cv2.cvtColor(cv2.GaussianBlur(checks, (0, 0), 0.9), cv2.COLOR_GRAY2BGR)
    scene = Scene([Sheet(floor, gliding((-5.3, -1.06)))], 20, SIZE)
    scores = compare_with_scene(
        run(ft.create(method, max_tracks=50), scene.frames()), scene
    ).scores()
    assert scores["good"] > 35
    assert scores["wrong"] < 2


def test_a_jolt_is_followed_at_any_resolution(method):
    first, second = (cv2.resize(pan(2, (27, -24)).frame(k), None, fx=6, fy=6) for k in range(2))
    given = 6 * corners_of(pan(1).frame(0), margin=70) + 2.5
    last = run(ft.create(method, replenish=False), [first, second], given)[-1]
    assert (
        last.visible & (np.abs(last.positions - given - (162, -144)).max(axis=1) < 3)
    ).mean() > 0.8


def test_points_are_found_among_the_corners_after_the_camera_moved_in_the_dark(method):
    before, after = (pan(2, (5, -3)).frame(k) for k in range(2))
    frames = [before] * 4 + [0 * before] * 12 + [after] * 2

    def survivors(**options):
        results = run(ft.create(method, max_tracks=40, **options), frames)
        old = np.isin(results[-1].ids, results[0].ids) & results[-1].visible
        moved = results[-1].positions[old] - results[0].positions[results[-1].ids[old]]
        return np.count_nonzero(np.abs(moved - (5, -3)).max(axis=1, initial=0) < 0.5)

    assert survivors() >= max(30, 1.4 * survivors(search_radius=0))
