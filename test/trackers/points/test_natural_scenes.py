"""The default presets on depth, bending and plain walls."""

from functools import cache

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.core.arrays import lengths
from feature_tracker.evaluation import natural_scenes
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.runtime.methods import methods_for

from support import references
from support.scenes import run

every_method = pytest.mark.parametrize("method", methods_for("points"))


@cache
def rendered(name):
    scene = getattr(natural_scenes, name)()
    return scene, list(scene.frames())


def off_their_epipolar_lines(results):
    """Return the share of sightings over 1.5 px from where a still point could be.

    Unlike `Scene.trace`, this also judges the points on outlines.
    """
    firsts, distances = {}, []
    centre = (np.array(natural_scenes.SIZE) - 1) / 2
    for frame, tracks in enumerate(results):
        for key, place in zip(
            tracks.ids[tracks.visible], tracks.positions[tracks.visible], strict=True
        ):
            ray = np.r_[place - centre, natural_scenes.FOCAL_LENGTH]
            began, first = firsts.setdefault(key, (frame, ray))
            if frame > began:
                line = np.cross(
                    natural_scenes.hall_camera(frame) - natural_scenes.hall_camera(began), first
                )
                distances.append(abs(line @ ray) / np.hypot(*line[:2]))
    return np.mean(np.array(distances) > 1.5)


@every_method
def test_points_at_every_depth_last_with_true_covariances(method):
    scene, frames = rendered("hall")
    scores = compare_with_scene(run(ft.create(method), frames), scene).scores()
    assert scores["age"] > 16
    assert scores["wrong"] < 2
    assert scores["in_95"] > 90


@every_method
def test_corners_where_two_depths_cross_are_ended(method):
    checked, unchecked = (
        off_their_epipolar_lines(run(ft.create(method, reject_outliers=on), rendered("hall")[1]))
        for on in (True, False)
    )
    assert checked < 0.4 * unchecked


def points_on_the_animal(method, **parameters):
    scene, frames = rendered("animal")
    grid = np.stack(np.meshgrid(np.linspace(45, 155, 6), np.linspace(40, 110, 4)), axis=-1)
    given = scene.sheets[-1].to_image(grid.reshape(-1, 2), 0)
    results = run(ft.create(method, replenish=False, **parameters), frames, given)
    return compare_with_scene(results, scene)


@every_method
def test_points_given_on_a_walking_body_stay_on_it_and_know_their_error(method):
    comparison = points_on_the_animal(method)
    assert np.count_nonzero(comparison.errors < 4) > 0.85 * comparison.visible_total
    assert comparison.scores()["in_95"] > 90


def test_stored_patches_alone_lose_that_body():
    comparison = points_on_the_animal("imm_jv", running_templates=False)
    assert np.count_nonzero(comparison.errors < 4) < 0.5 * comparison.visible_total


@every_method
def test_a_plain_wall_gives_enough_points(method):
    scene, frames = rendered("bare_room")
    results = run(ft.create(method, max_tracks=80), frames)
    scores = compare_with_scene(results, scene).scores()
    assert scores["good"] > 65
    assert scores["wrong"] < 3
    assert scores["in_95"] > 88


def test_the_truth_of_a_bending_sheet_follows_its_pixels():
    scene, frames = rendered("animal")
    places = scene.sheets[-1].to_image(np.random.default_rng(0).uniform(50, 100, (200, 2)), 0)
    later = scene.trace(places, 0, 9).positions
    assert lengths(later - places).std() > 2
    before, after = (
        references.bilinear(frames[k][..., 1], at) for k, at in ((0, places), (9, later))
    )
    assert np.corrcoef(before, after)[0, 1] > 0.97


def test_a_calibration_file_keeps_a_lens_distortion_out_of_the_covariances(tmp_path):
    """Without it, straight epipolar lines would not fit the rim of the image."""
    scene = natural_scenes.hall(count=30)
    matrix = np.array([[400, 0, 239.5], [0, 400, 179.5], [0, 0, 1]])
    pixels = np.indices(scene.size, np.float32).T
    sources = cv2.undistortPoints(
        pixels.reshape(-1, 1, 2), matrix, np.array([0.5, 0, 0, 0]), P=matrix
    ).reshape(pixels.shape)
    frames = [cv2.remap(frame, sources, None, cv2.INTER_LINEAR) for frame in scene.frames()]
    path = tmp_path / "camchain.yaml"
    path.write_text(
        "cam0: {intrinsics: [400, 400, 239.5, 179.5], resolution: [480, 360],\n"
        "  distortion_model: radtan, distortion_coeffs: [0.5, 0, 0, 0]}"
    )

    def spread(**options):
        results = run(ft.create("imm_jv", **options), frames)[-10:]
        return np.median(np.concatenate([tracks.covariances[:, 0, 0] for tracks in results]))

    assert spread(calibration=path) < 0.9 * spread()
    with pytest.raises(ft.ImageError, match="calibration is for 480 x 360"):
        ft.create("imm_jv", calibration=path).start(frames[0][:100], 0.0)
