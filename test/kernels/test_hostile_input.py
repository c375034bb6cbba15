"""Nothing that a caller passes may take a kernel out of bounds. CI runs these under sanitisers."""

import numpy as np
import pytest

from feature_tracker import _native

from support.hostile import IMAGES, PLACES, WARPS

COUNT = len(PLACES)
LEVELS = np.zeros(COUNT, int)


@pytest.fixture(params=IMAGES)
def image(request):
    return IMAGES[request.param]


@pytest.mark.parametrize("warps", [None, WARPS])
def test_samples_are_values_of_the_image(image, warps):
    for size in (1, 7, 33):
        windows = _native.sample([image], LEVELS, PLACES, warps, size)
        assert image.min() - 1e-3 <= windows.min() <= windows.max() <= image.max() + 1e-3


@pytest.mark.parametrize("warps", [None, WARPS])
def test_flow_scores_stay_correlations(image, warps):
    found = _native.flow([image] * 2, [image] * 2, PLACES, PLACES[::-1], 1, LEVELS, warps)
    assert (np.abs(found.correlations) <= 1.001).all()
    for correlations in (found.correlations, PLACES[:, 0]):
        again = _native.propagate_flow(
            [image], [image], PLACES, found.steps, correlations, 0, LEVELS, warps, 0.9
        )
        assert not (again.correlations < correlations).any()


def test_the_voted_shift_stays_within_reach(image):
    for places in (PLACES, PLACES[:0]):
        found = _native.vote_on_shift([image], [image], places, places[::-1], 0, 12, 10, 11, 0.01)
        assert np.abs(found.shift).max() <= 11.5


def test_alignment_and_the_match_of_corners_fail_cleanly(image):
    stored = np.random.default_rng(0).integers(0, 256, (COUNT, 32, 32), np.uint8)
    for offsets, warps in [(np.zeros((COUNT, 2)), WARPS), (PLACES, WARPS[:1].repeat(COUNT, 0))]:
        patches = [image] * 2, stored, LEVELS, offsets, np.arange(COUNT)
        found = _native.align(*patches, PLACES, warps, PLACES[::-1, 0], True, (1, 0.8, 0, 0))
        assert (np.abs(found.correlations) <= 1.001).all()
        matches = _native.match_corners(*patches, warps, PLACES, PLACES[::-1, 1], PLACES, -1, 2)
        assert np.bincount(matches.rows, minlength=1).max() <= 2


def test_corners_stay_inside_the_image(image):
    found = _native.find_corners(image, 1, 0)
    assert ((found.positions >= 3) & (found.positions < np.array(image.shape[::-1]) - 3)).all()
    assert np.isfinite(_native.refine_corners(image, PLACES)).all()
    assert np.isfinite(_native.corner_structure(image, PLACES).weak).all()
    assert 0 < len(_native.select_spaced(PLACES, PLACES[:1], 5, 1000)) <= COUNT


def test_the_epipolar_fit_has_no_distance_for_a_place_that_is_no_number():
    found = _native.test_epipolar(PLACES[::-1, None], PLACES, np.ones(COUNT, bool), 1, 1, 6, 0)
    assert np.isnan(found.distances[np.isnan(PLACES).any(axis=1)]).all()


def test_surfaces_of_nan_have_no_peaks():
    surfaces = _native.correlate(np.full((1, 9, 9), np.nan), np.ones((1, 3, 3)))
    assert (_native.strongest_peaks(surfaces, 3).scores == -np.inf).all()


def test_a_strided_view_gives_the_result_of_its_copy():
    view = IMAGES["strided"]
    np.testing.assert_equal(*(vars(_native.find_corners(i, 1, 1)) for i in (view, view.copy())))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda i: _native.sample([i[:1]], [0], [[0, 0]], None, 3), "sides"),
        (lambda i: _native.sample([i], [1], [[0, 0]], None, 3), "levels"),
        (lambda i: _native.sample([i], [0], [[0, 0, 0]], None, 3), "centres"),
        (lambda i: _native.sample([i], [0], [[0, 0]], None, 161), "size"),
        (lambda i: _native.sample([], [0], [[0, 0]], None, 3), "pyramid"),
        (lambda i: _native.correlate(np.ones((1, 3, 3)), np.ones((1, 5, 5))), "fit inside"),
        (lambda i: _native.correlate(np.ones((2, 5, 5)), np.ones((1, 3, 3))), "patches"),
        (lambda i: _native.flow([i], [i], [[0, 0]], [[0, 0]], 1, [0], None), "top"),
        (lambda i: _native.find_corners(i[None], 1, 0), "image"),
    ],
)
def test_wrong_shapes_and_indices_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(IMAGES["odd"])
