"""What every point method promises, under both presets."""

import copy
import dataclasses
import pickle

import cv2
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import feature_tracker as ft
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.runtime.methods import methods_for

from support.scenes import corners_of, pan, run

SCENE = pan(12)
FRAMES = list(SCENE.frames())
GIVEN = corners_of(FRAMES[0], 10)


@pytest.fixture(params=methods_for("points"))
def method(request):
    return request.param


@pytest.fixture(params=["default", "paper"])
def make(request, method):
    return lambda **parameters: ft.create(
        method, preset=request.param, **{"max_tracks": 40, **parameters}
    )


def assert_same(one, other):
    for name, values in vars(one).items():
        np.testing.assert_array_equal(values, vars(other)[name], err_msg=name)


def test_given_points_get_the_first_ids_and_are_followed(make):
    results = run(make(replenish=False), FRAMES, GIVEN)
    assert results[0].ids.tolist() == list(range(10))
    assert (results[0].status == ft.Status.NEW).all()
    np.testing.assert_allclose(results[0].positions, GIVEN)
    last = results[-1]
    assert last.ids.tolist() == list(range(10))
    assert (last.age == 11).all()
    assert np.median(np.abs(last.positions - SCENE.trace(GIVEN, 0, 11).positions)) < 1
    np.testing.assert_allclose(np.median(last.velocities, axis=0), (39, 12), atol=12)


@pytest.mark.parametrize("seed", range(3))
def test_results_stay_sound_through_any_sequence_of_frames(make, seed):
    rng = np.random.default_rng(seed)
    odd = [
        np.zeros_like(FRAMES[0]),
        rng.integers(0, 256, FRAMES[0].shape, np.uint8),
        FRAMES[0][::-1],
    ]
    tracker, stamp, ended, newest = make(), 0.0, set(), -1
    tracker.start(FRAMES[0], stamp, GIVEN)
    for index in range(30):
        if rng.random() < 0.07:
            tracker.reset()
            ended |= set(range(newest + 1))
        stamp += rng.choice([1e-7, 0.03, 0.5, 1e4], p=[0.05, 0.85, 0.05, 0.05])
        tracks = tracker.update(
            odd[rng.integers(3)] if rng.random() < 0.2 else FRAMES[index % 12], stamp
        )
        assert len(tracks) <= 40
        assert (np.diff(tracks.ids) > 0).all()
        assert not ended & set(tracks.ids)
        assert (tracks.ids[tracks.status == ft.Status.NEW] > newest).all()
        spatial = ("right_positions", "right_covariances", "points_3d", "covariances_3d")
        for name, values in vars(tracks).items():
            assert (np.isnan if name in spatial else np.isfinite)(values).all()
        assert np.array_equal(tracks.covariances, tracks.covariances.swapaxes(1, 2))
        assert (np.linalg.eigvalsh(tracks.covariances) > 0).all()
        assert ((tracks.quality >= 0) & (tracks.quality <= 1)).all()
        ended |= set(tracks.ids[tracks.status == ft.Status.LOST])
        newest = tracks.ids.max(initial=newest)


def test_a_reused_buffer_gives_the_same_results_and_is_left_unchanged(make):
    tracker, buffer = make(), np.empty_like(FRAMES[0])
    for index, (frame, expected) in enumerate(zip(FRAMES, run(make(), FRAMES), strict=True)):
        buffer[:] = frame
        assert_same(tracker.update(buffer, index / 30), expected)
        assert np.array_equal(buffer, frame)


def test_colour_and_strided_images_track_like_grey_ones(make):
    strided = [np.asfortranarray(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR)) for frame in FRAMES[:4]]
    assert_same(run(make(), strided)[-1], run(make(), FRAMES[:4])[-1])


def test_results_cannot_be_changed(make):
    tracks = make().start(FRAMES[0], 0.0)
    with pytest.raises(ValueError, match="read-only"):
        tracks.positions[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        tracks.ids = None


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda t: t.update(None, 1.0), ft.ImageError, "NoneType"),
        (lambda t: t.update(FRAMES[1] / 255, 1.0), ft.ImageError, "float64"),
        (lambda t: t.update(np.zeros((240, 320, 4), "u1"), 1.0), ft.ImageError, "H x W x 3"),
        (lambda t: t.update(FRAMES[1][:100], 1.0), ft.ImageError, "320 x 100.*320 x 240"),
        (lambda t: t.start(FRAMES[1][:0], 1.0), ft.ImageError, "at least 8"),
        (lambda t: t.start(np.broadcast_to(np.uint8(0), (9, 10**6)), 1.0), ft.ImageError, "limits"),
        (lambda t: t.update(FRAMES[1], 0.0), ft.StampError, "not later"),
        (lambda t: t.update(FRAMES[1], np.nan), ft.StampError, "nan"),
        (lambda t: t.start(FRAMES[1], 1.0, [[1, np.nan]]), ft.TargetError, "NaN"),
        (lambda t: t.start(FRAMES[1], 1.0, [[1, 2, 3]]), ft.TargetError, "N x 2"),
        (lambda t: t.start(FRAMES[1], 1.0, np.ones((30000, 2))), ft.TargetError, "limit"),
        (lambda t: t.add_points([[5, 5], [400, 5]]), ft.TargetError, r"point 1 at \(400, 5\)"),
        (lambda t: t.configure(scale=0.5), ft.ParameterError, "while tracking"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(method, call, error, message):
    tracker, untouched = ft.create(method, max_tracks=10), ft.create(method, max_tracks=10)
    tracker.start(FRAMES[0], 0.0)
    with pytest.raises(error, match=message):
        call(tracker)
    assert_same(tracker.update(FRAMES[1], 1 / 30), run(untouched, FRAMES[:2])[-1])


@pytest.mark.parametrize("shape", [(8, 8), (9, 200), (33, 17)])
def test_tiny_images_are_tracked(make, shape):
    results = run(make(), [frame[: shape[0], : shape[1]] for frame in FRAMES[:4]], [[4, 4]])
    assert results[1].ids[0] == 0
    assert np.isfinite(results[-1].positions).all()


def test_points_added_while_running_get_fresh_ids(make):
    tracker = make(replenish=False)
    run(tracker, FRAMES[:5], GIVEN[:3])
    assert tracker.add_points(SCENE.trace(GIVEN[3:], 0, 4).positions).tolist() == list(range(3, 10))
    last = [tracker.update(FRAMES[k], k / 30) for k in range(5, 12)][-1]
    assert np.median(np.abs(last.positions - SCENE.trace(GIVEN, 0, 11).positions)) < 1


def test_new_points_keep_their_number_and_distance(method):
    results = run(ft.create(method, max_tracks=25, min_distance=30), FRAMES)
    assert len(results[0]) == 25
    assert pdist(results[0].positions).min() >= 30
    assert all(22 <= tracks.visible.sum() <= len(tracks) <= 25 for tracks in results)


def test_lowering_max_tracks_applies_in_the_next_frame(method):
    tracker = ft.create(method, max_tracks=30)
    run(tracker, FRAMES[:3])
    tracker.configure(max_tracks=5)
    assert len(tracker.update(FRAMES[3], 0.1)) == 5


@pytest.mark.parametrize("invert", [False, True])
def test_no_point_is_seen_where_the_mask_is_black(method, invert, tmp_path):
    mask = np.zeros((240, 320), np.uint8)
    mask[:, :150] = 255
    cv2.imwrite(str(tmp_path / "mask.png"), mask)
    source = tmp_path / "mask.png" if invert else mask
    for tracks in run(ft.create(method, mask=source, invert_mask=invert, scale=0.75), FRAMES):
        x = tracks.positions[tracks.visible, 0]
        assert len(x) > 10
        assert (x > 149).all() if invert else (x < 150).all()


def test_a_mask_of_another_size_names_both(method):
    with pytest.raises(ft.ImageError, match=r"20 x 10.*320 x 240"):
        ft.create(method, mask=np.ones((10, 20), bool)).start(FRAMES[0], 0.0)


@pytest.mark.parametrize("options", [{"scale": 0.5}, {"scale": 0.7}, {"equalize": True}])
def test_results_are_in_input_pixels_whatever_the_preprocessing(method, options):
    results = run(ft.create(method, max_tracks=40, **options), FRAMES)
    assert compare_with_scene(results, SCENE).scores()["error_px"] < 0.25
    np.testing.assert_allclose(np.median(results[-1].velocities, axis=0), (39, 12), atol=4)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))])
def test_a_copy_of_a_running_tracker_goes_on_alone(make, duplicate):
    tracker = make()
    run(tracker, FRAMES[:3])
    both = duplicate(tracker), tracker
    assert np.array_equal(*(one.add_points(GIVEN[:2]) for one in both))
    assert_same(*(one.update(FRAMES[3], 0.1) for one in both))
