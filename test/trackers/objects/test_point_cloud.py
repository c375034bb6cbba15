from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.object_metrics import corner_errors
from feature_tracker.evaluation.object_scenes import plane_scenes, true_box
from feature_tracker.evaluation.point_scenes import drifting
from feature_tracker.evaluation.scene import Pose, Scene, Sheet
from feature_tracker.geometry import homography

from support.scenes import SIZE, gliding, pan, poster, run

SCENES = plane_scenes(seed=5, count=60)
QUAD = np.array([[90.0, 70], [230, 70], [230, 170], [90, 170]])


@cache
def frames(name):
    return list(SCENES[name].frames())


def errors_of(scene, images, **parameters):
    truth = np.array(
        [scene.sheets[1].corners(k) + 0 * true_box(scene, k)[0] for k in range(scene.count)]
    )
    results = run(ft.create("point_cloud", **parameters), images, truth[0])
    return corner_errors(np.array([track.corners for track in results]), truth), results


@pytest.mark.parametrize("name", SCENES)
def test_the_default_keeps_the_corners_within_a_pixel(name):
    errors, results = errors_of(SCENES[name], frames(name))
    assert np.mean(errors < 1) > 0.93
    last = results[-1]
    np.testing.assert_allclose(
        homography.project(last.homography, results[0].corners), last.corners, atol=1e-6
    )
    seen = last.points.visible
    expected = SCENES[name].trace(results[0].points.positions[seen], 0, 59).positions
    assert np.median(np.abs(last.points.positions[seen] - expected)) < 0.3
    assert last.points.visible[last.motion_points].all()


@pytest.mark.parametrize("name", ["swinging", "night"])
def test_the_corner_covariance_is_honest(name):
    _, results = errors_of(SCENES[name], frames(name))
    offsets = np.array(
        [track.corners - SCENES[name].sheets[1].corners(k) for k, track in enumerate(results)]
    )
    variances = np.array([track.corner_covariance.diagonal() for track in results])
    scores = offsets.reshape(-1, 8) ** 2 / variances
    assert np.mean(scores < 3.84) > 0.88
    assert np.mean(scores) > 0.05


def sweeping(t):
    return Pose(160 + 600 * np.cos(t * np.pi / 30), 120)


def sudden(t):
    return Pose(160 + 600 * (abs(t % 30 - 15) > 3.5), 120)


def twice_covered(seed, hand_pose, **parameters):
    """Return the corner errors, and whether the card was reported visible, from frame 1."""
    hand = Sheet(np.full((400, 260, 3), 170, np.uint8), hand_pose)
    card = Sheet(poster(seed, 140, 100), drifting(SIZE, seed, 8))
    scene = Scene([Sheet(poster(9), drifting(SIZE, seed, 8)), card, hand], 60, SIZE, seed=seed)
    results = run(
        ft.create("point_cloud", seed=seed, **parameters), scene.frames(), card.corners(0)
    )
    truth = np.array([card.corners(k) for k in range(scene.count)])
    errors = corner_errors(np.array([track.corners for track in results]), truth)
    return errors, np.array([track.visible for track in results[1:]])


@pytest.mark.parametrize("seed", range(3))
def test_it_recovers_after_two_total_occlusions(seed):
    errors, visible = twice_covered(seed, sweeping)
    assert visible[[14, 29, 44, 58]].tolist() == [False, True] * 2
    assert errors[-5:].max() < 0.5


@pytest.mark.study
def test_paper_it_mostly_recovers_after_two_sudden_total_occlusions():
    runs = [twice_covered(seed, sudden, preset="paper") for seed in range(8)]
    assert not any(visible[[14, 44]].any() for _, visible in runs)
    # It measures at whole pixels, and its corners lie beyond its points.
    assert sum(visible[-1] and errors[-1] < 3 for errors, visible in runs) >= 5


@pytest.mark.study
def test_paper_a_sweeping_hand_carries_the_cloud_off_and_it_is_not_reported_visible():
    runs = [twice_covered(seed, sweeping, preset="paper") for seed in range(3)]
    assert np.mean([visible & (errors > 10) for errors, visible in runs]) < 0.04
    doubting = [twice_covered(seed, sweeping, measurement="ssd")[0] for seed in range(3)]
    assert sum(errors[-1] < 3 for errors in doubting) > sum(errors[-1] < 3 for errors, _ in runs)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_uncertainty_of_a_hidden_plane_follows_time_and_not_frames(preset):
    image, sigmas = pan(1).frame(0), []
    for rate in (10, 30, 120):
        tracker = ft.create("point_cloud", preset=preset, shared_motion=True)
        tracker.start(image, 0.0, QUAD)
        for k in range(1, rate // 2 + 1):
            track = tracker.update(np.full_like(image, 120), k / rate)
        sigmas.append(np.sqrt(track.covariance[0, 0]))
    assert not track.visible
    assert 10 < min(sigmas) <= max(sigmas) < 1.2 * min(sigmas)


@pytest.mark.parametrize("pace", [0, 1.5])
def test_a_twin_that_was_in_view_all_along_is_not_taken_for_the_hidden_plane(pace):
    picture, floor = poster(1, 150, 120), Sheet(poster(2) // 8 + np.uint8(90), gliding((0, 0)))
    card, twin = (
        Sheet(picture, gliding((0, 0), (150, 200))),
        Sheet(picture, gliding((pace, 0), (400, 250))),
    )
    both, alone = Scene([floor, card, twin]), Scene([floor, twin])
    images = [(alone if 5 <= k < 25 else both).frame(k) for k in range(30)]
    results = run(ft.create("point_cloud"), images, card.corners(0))
    assert not any(track.visible for track in results[5:25])
    assert results[-1].visible
    np.testing.assert_allclose(results[-1].corners, card.corners(0), atol=0.5)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.study
def test_paper_it_survives_a_partial_exit_with_blur(seed):
    scene = replace(plane_scenes(seed, 70)["half_out"], shutter=0.4)
    errors, results = errors_of(scene, scene.frames(), preset="paper", seed=seed)
    assert results[35].corners[:, 0].max() > 700
    assert errors[-5:].max() < 3


def bending_sheet(seed, noise=2.0):
    """Return frames of a sheet with a growing wave in it, and where its points are at the end."""
    y, x = np.mgrid[:240, :320].astype(np.float32)
    flat, rng = pan(1, seed=seed, noise=0).frame(0), np.random.default_rng(seed)
    images = []
    for k in range(30):
        bent = cv2.remap(
            flat,
            x - 0.7 * k,
            y - 0.3 * k * np.sin((x - 0.7 * k) / 25),
            cv2.INTER_LINEAR,
            None,
            cv2.BORDER_REFLECT,
        )
        images.append(np.clip(bent + rng.normal(0, noise, bent.shape), 0, 255).astype(np.uint8))
    return images, lambda p, k=29: p + k * np.c_[np.full(len(p), 0.7), 0.3 * np.sin(p[:, 0] / 25)]


def kept_on_a_bending_sheet(seed, **parameters):
    images, moved = bending_sheet(seed)
    results = run(ft.create("point_cloud", **parameters), images, QUAD)
    errors = results[-1].points.positions - moved(results[0].points.positions)
    return np.mean(np.linalg.norm(errors, axis=1) < 1.5)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("seed", range(2))
def test_the_deformable_geometry_follows_a_bending_sheet(seed, preset):
    assert kept_on_a_bending_sheet(seed, preset=preset, geometry="deformable") > 0.9


@pytest.mark.parametrize("seed", range(2))
def test_the_planar_geometry_does_not(seed):
    assert kept_on_a_bending_sheet(seed, geometry="planar") < 0.8


def test_paper_rao_blackwellisation_lowers_the_error_at_equal_particles():
    errors = {True: [], False: []}
    for seed in range(4):
        images, moved = bending_sheet(seed, noise=6)
        for marginalise, collected in errors.items():
            options = {
                "geometry": "deformable",
                "particles": 50,
                "rao_blackwell": marginalise,
                "seed": seed,
            }
            results = run(ft.create("point_cloud", preset="paper", **options), images, QUAD)
            first = results[0].points.positions
            collected.append(
                np.mean(
                    [
                        np.linalg.norm(t.points.positions - moved(first, k), axis=1)
                        for k, t in enumerate(results)
                    ]
                )
            )
    assert np.less(errors[True], errors[False]).sum() >= 3
    assert np.mean(errors[True]) < 0.9 * np.mean(errors[False])
    assert np.mean(errors[True]) < 0.85 * np.mean(errors[False])


def test_a_lost_plane_keeps_its_corners_and_is_recognised_anywhere():
    picture, floor = poster(1, 200, 150), Sheet(poster(2) // 8 + np.uint8(90), gliding((0, 0)))
    here, there = (
        Scene([floor, Sheet(picture, lambda t, p=pose: p)])
        for pose in (Pose(150, 120), Pose(450, 320, 2.0, 0.8))
    )
    images = [
        here.frame(0),
        here.frame(1),
        *[Scene([floor]).frame(0)] * 40,
        *map(there.frame, range(4)),
    ]
    results = run(ft.create("point_cloud"), images, here.sheets[1].corners(0))
    assert (results[41].status, results[41].quality) == (ft.Status.LOST, 0)
    np.testing.assert_allclose(results[41].corners, results[1].corners, atol=0.5)
    np.testing.assert_allclose(results[-1].corners, there.sheets[1].corners(0), atol=0.5)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("geometry", ["planar", "deformable"])
def test_whatever_the_frames_no_degenerate_homography_is_published(preset, geometry):
    rng = np.random.default_rng(0)
    edge_on = Scene([Sheet(poster(), lambda t: Pose(160, 120, aspect=1.001 - t / 20))], 21, SIZE)
    images = [
        *edge_on.frames(),
        *rng.integers(0, 256, (8, 240, 320), np.uint8),
        *(pan(1, seed=k).frame(0) for k in range(8)),
    ]
    for track in run(ft.create("point_cloud", preset=preset, geometry=geometry), images, QUAD):
        assert homography.is_plausible(track.homography, QUAD)
        assert np.isfinite(track.points.positions).all()
        assert np.linalg.eigvalsh(track.corner_covariance).min() > 0


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize(
    ("target", "words"),
    [
        (QUAD[[0, 2, 1, 3]], "crosses itself"),
        ([[10, 10], [50, 50], [90, 90], [10, 90]], "collinear"),
        ([[10, 10], [10, 10], [90, 90], [10, 90]], "collinear"),
        (QUAD + 1000, "wholly outside"),
        ((100, 100, 5, 50), "too small"),
        ((10, 10, 40, 200), "too little texture"),
        (QUAD[:3], "4 x 2"),
    ],
)
def test_a_bad_region_is_refused_with_the_reason(target, words, preset):
    image = pan(1).frame(0)
    image[:, :70] = np.random.default_rng(0).normal(120, 2, (240, 70))
    with pytest.raises(ft.TargetError, match=words):
        ft.create("point_cloud", preset=preset).start(image, 0.0, target)
