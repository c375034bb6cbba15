"""The findings of Arnaud et al., with `preset="paper"`. Set RING_RUNS=100 for the paper's count."""

import os
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.point_scenes import drifting, jolted
from feature_tracker.evaluation.scene import Pose, Scene, Sheet

from support.scenes import SIZE, blobs, corners_of, gliding, poster, run

SEEDS = range(3)


def follow(method, frames, points, **parameters):
    """Return the position of every point in every frame; NaN once it is given up."""
    positions = np.full((len(frames), len(points), 2), np.nan)
    tracker = ft.create(method, preset="paper", replenish=False, **parameters)
    for k, tracks in enumerate(run(tracker, frames, points)):
        positions[k, tracks.ids] = tracks.positions
    return positions


def share_within(positions, truth, limit):
    return np.mean(np.nan_to_num(np.linalg.norm(positions - truth, axis=-1), nan=np.inf) < limit)


@pytest.mark.parametrize("seed", SEEDS)
def test_under_chaotic_motion_and_noise_the_linear_filter_beats_flow_and_its_own_dynamics(seed):
    shaken = jolted(drifting(SIZE, seed, 15), seed, 14)
    # The tilt stands for a scene that one affine motion only roughly describes.
    sheet = Sheet(poster(seed), lambda t: replace(shaken(t), tilt=(3e-5 * t, 0)))
    scene = Scene([sheet], 30, SIZE, noise=10, seed=seed)
    frames = list(scene.frames())
    points = corners_of(replace(scene, noise=0).frame(0), margin=55)
    truth = scene.trace(points, 0, 29).positions
    flowed = points.astype(np.float32)
    for before, after in pairwise(frames):
        flowed = cv2.calcOpticalFlowPyrLK(before, after, flowed, None)[0]
    filtered = share_within(
        follow("conditional_linear", frames, points, process_noise=1)[-1], truth, 1
    )
    alone = share_within(
        follow("conditional_linear", frames, points, measurement="none")[-1], truth, 1
    )
    assert filtered > 0.85
    assert filtered > max(alone, share_within(flowed, truth, 1)) + 0.1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_particle_filter_follows_the_large_steps_of_a_shaking_camera(seed):
    scene = Scene([Sheet(poster(seed), jolted(drifting(SIZE, seed, 15), seed, 14))], 16, SIZE)
    frames = list(scene.frames())
    points = corners_of(frames[0], margin=55)[:15]
    positions = follow("particle", frames, points, seed=seed)
    assert share_within(positions[-1], scene.trace(points, 0, 15).positions, 1.5) > 0.85


def garden(seed):
    """Return frames in which corners pass behind a tree, the corners, and their true paths."""
    tree = Sheet(textures.bark(np.random.default_rng(seed), 26, 300), gliding((0, 0)))
    foliage = 128 + 45 * textures.clouds(np.random.default_rng(seed), 520, 300, finest=2)
    garden = cv2.cvtColor(
        cv2.GaussianBlur(foliage.clip(0, 255).astype(np.uint8), (0, 0), 1), cv2.COLOR_GRAY2BGR
    )
    scene = Scene([Sheet(garden, gliding((2, 0.2))), tree], 44, SIZE, seed=seed)
    frames = list(scene.frames())
    points = corners_of(frames[0], 200, margin=20, distance=10)
    points = points[(points[:, 0] > 105) & (points[:, 0] < 135)][:8]
    hidden = np.sum([~scene.trace(points, 0, k).visible for k in range(44)], axis=0)
    assert set(hidden) <= {13, 14}
    return frames, points, np.array([scene.trace(points, 0, k).positions for k in range(44)])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_linear_filter_recovers_points_hidden_for_13_frames(seed):
    frames, points, truth = garden(seed)
    assert share_within(follow("conditional_linear", frames, points)[-1], truth[-1], 1.5) >= 0.85


@pytest.mark.parametrize(("particles", "delay", "lead"), [(100, 0, 0.1), (20, 8, 0.25)])
@pytest.mark.study
def test_after_that_occlusion_the_optimal_proposal_recovers_where_the_bootstrap_does_not(
    particles, delay, lead
):
    """Given time and enough particles, one of the bootstrap's lands on the point by chance."""
    recovered = {"optimal": [], "bootstrap": []}
    for seed in range(8):
        frames, points, truth = garden(seed)
        judged = (
            np.minimum((truth[..., 0] > 181).argmax(axis=0) + delay, 43),
            np.arange(len(points)),
        )
        for proposal, shares in recovered.items():
            options = {
                "proposal": proposal,
                "particles": particles,
                "motion_radius": 24,
                "seed": seed,
            }
            positions = follow("particle", frames, points, hypotheses=1, **options)
            shares.append(share_within(positions[judged], truth[judged], 1.5))
    assert np.mean(recovered["optimal"]) > 0.7
    assert np.mean(recovered["bootstrap"]) < np.mean(recovered["optimal"]) - lead


def test_among_look_alikes_three_hypotheses_beat_one():
    kept = {1: [], 3: []}
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        spots = np.stack(
            np.meshgrid(np.arange(50.0, 260, 50), np.arange(50.0, 200, 50)), -1
        ).reshape(-1, 2)
        paths = spots + np.arange(20)[:, None, None] * (0.9, 0.4)
        # Each spot has a twin 11 px away, inside its gate.
        frames = [
            blobs(np.r_[points, points + (0, 11)], sigma=1.2, noise=4, rng=rng) for points in paths
        ]
        for count, shares in kept.items():
            positions = follow(
                "particle",
                frames,
                spots,
                hypotheses=count,
                process_noise=3.6,
                process_noise_high=3.6,
                seed=seed,
            )
            shares.append(share_within(positions[-1], paths[-1], 3))
    assert np.mean(kept[3]) > np.mean(kept[1]) + 0.15


def test_two_balls_on_a_fast_ring_before_clutter_are_kept():
    def ball(grey, phase):
        def pose(t):
            return Pose(95 + 55 * np.cos(0.16 * t + phase), 90 + 55 * np.sin(0.16 * t + phase))

        return Sheet(np.full((15, 15, 3), grey, np.uint8), pose, oval=True)

    runs, kept = int(os.environ.get("RING_RUNS", "10")), 0
    for seed in range(runs):
        clutter = Sheet(poster(seed) // 2 + np.uint8(64), gliding((0, 0)))
        scene = Scene([clutter, ball(10, seed), ball(250, seed + np.pi)], 40, (190, 180), seed=seed)
        truth = np.array(
            [[sheet.corners(k).mean(axis=0) for sheet in scene.sheets[1:]] for k in range(40)]
        )
        positions = follow("particle", list(scene.frames()), truth[0], hypotheses=1, seed=seed)
        kept += share_within(positions[-5:], truth[-5:], 3) == 1
    assert kept >= 0.98 * runs
