"""The findings of Marimon et al., with `preset="paper"`."""

from itertools import islice

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import feature_tracker as ft
from feature_tracker.evaluation.point_scenes import u_turn
from feature_tracker.vision.features.corners import harris

from support.scenes import blobs, pan, run

SLOW_FRAMES = 113


@pytest.fixture(scope="module")
def manoeuvre():
    """Per filter, the error of every corner in every frame of several seeds."""
    errors = {"imm": [], "kalman_slow": [], "kalman_fast": []}
    for seed in range(6):
        scene = u_turn(seed)
        frames = list(scene.frames())
        corners = harris(frames[0], 0.01)
        isolated = (np.linalg.norm(corners[:, None] - corners, axis=2) < 7).sum(axis=1) == 1
        corners = corners[isolated]
        corners = corners[((corners > (60, 20)) & (corners < (200, 190))).all(axis=1)][:25]
        truth = np.array([scene.trace(corners, 0, k).positions for k in range(scene.count)])
        for name, collected in errors.items():
            tracker = ft.create("imm_jv", preset="paper", filter=name, replenish=False)
            error = np.full(truth.shape[:2], np.inf)
            for k, tracks in enumerate(run(tracker, frames, corners)):
                error[k, tracks.ids] = np.linalg.norm(
                    tracks.positions - truth[k, tracks.ids], axis=1
                )
            collected.append(error)
    return {name: np.concatenate(parts, axis=1) for name, parts in errors.items()}


@pytest.mark.study
def test_in_slow_motion_the_imm_beats_the_fast_filter_and_is_level_with_the_slow_one(manoeuvre):
    held = np.all([error[:SLOW_FRAMES].max(axis=0) < 4 for error in manoeuvre.values()], axis=0)
    rmse = {
        name: np.sqrt(np.mean(error[:SLOW_FRAMES, held] ** 2)) for name, error in manoeuvre.items()
    }
    assert held.sum() > 25
    assert rmse["imm"] < 0.98 * rmse["kalman_fast"]
    assert rmse["imm"] == pytest.approx(rmse["kalman_slow"], rel=0.05)


def test_only_the_slow_filter_loses_the_points_in_the_turn(manoeuvre):
    held = np.all([error[SLOW_FRAMES - 1] < 2 for error in manoeuvre.values()], axis=0)
    kept = {name: np.mean(error[-1, held] < 3) for name, error in manoeuvre.items()}
    assert kept["kalman_slow"] < 0.2
    assert min(kept["imm"], kept["kalman_fast"]) > 0.8


def test_among_close_points_jv_makes_fewer_wrong_associations_than_nearest_neighbour():
    wrong = {"jv": 0, "nearest": 0}
    for seed in range(4):
        rng, scene = np.random.default_rng(seed), u_turn(seed)
        centres = (
            np.stack(np.meshgrid(np.arange(4), np.arange(4)), axis=-1).reshape(-1, 2) * 35.0 + 50
        )
        angles = rng.uniform(0, np.pi, len(centres))
        start = np.r_[centres, centres + 5.5 * np.c_[np.cos(angles), np.sin(angles)]]
        paths = np.array([scene.trace(start, 0, k).positions for k in range(SLOW_FRAMES)])
        paths += rng.normal(0, 0.8, paths.shape)
        frames = [blobs(points, sigma=1.1, noise=2, rng=rng) for points in paths]
        for name in wrong:
            tracker = ft.create("imm_jv", preset="paper", association=name, replenish=False)
            owners = np.arange(len(start))
            for points, tracks in zip(paths, run(tracker, frames, paths[0]), strict=True):
                seen = tracks.ids[tracks.visible]
                offsets = tracks.positions[tracks.visible, None] - points
                nearest = np.linalg.norm(offsets, axis=2).argmin(axis=1)
                wrong[name] += np.count_nonzero(nearest != owners[seen])
                owners[seen] = nearest
    assert wrong["nearest"] > 10
    assert wrong["jv"] < 0.8 * wrong["nearest"]


def test_the_corners_that_it_finds_are_close_enough_for_the_assignment_to_matter():
    frames = list(islice(u_turn(0).frames(), 30))
    jv, nearest = (
        run(ft.create("imm_jv", preset="paper", association=name), frames)
        for name in ("jv", "nearest")
    )
    assert pdist(jv[0].positions).min() < 6
    assert any(
        not np.array_equal(a.positions, b.positions) for a, b in zip(jv, nearest, strict=True)
    )


@pytest.mark.parametrize(("coast_young", "ids"), [(True, [0]), (False, [1])])
def test_a_track_that_was_seen_once_is_continued(coast_young, ids):
    spot, blank = blobs(np.array([[100.0, 100]])), np.full((240, 320), 30, np.uint8)
    tracker = ft.create("imm_jv", preset="paper", coast_young=coast_young, max_tracks=1)
    assert run(tracker, [spot, blank, spot, spot])[-1].ids.tolist() == ids


def test_a_miss_adds_the_gate_to_the_indicator_which_then_ends_the_track():
    frames = [*pan(6).frames(), *[np.full((240, 320), 90, np.uint8)] * 8]
    results = run(ft.create("imm_jv", preset="paper", max_tracks=10), frames)
    steady = results[5].ids[results[5].visible & (results[5].age == 5)]
    before, after = (tracks.tqi[np.isin(tracks.ids, steady)] for tracks in results[5:7])
    assert len(steady) >= 5
    np.testing.assert_allclose(after - before, 9.21, atol=0.5)
    assert (results[6].status[np.isin(results[6].ids, steady)] == ft.Status.COASTING).all()
    assert len(results[-1]) == 0


def test_a_virtual_measurement_keeps_the_covariance_from_growing():
    frames = [blobs(np.array([[100.0, 100]]))] * 5 + [np.full((240, 320), 30, np.uint8)] * 15

    def spread(**options):
        tracker = ft.create("imm_jv", preset="paper", replenish=False, **options)
        return run(tracker, frames, [[100, 100]])[-1].covariances[0, 0, 0]

    assert spread() < 1 < 100 < spread(virtual_measurements=False)
