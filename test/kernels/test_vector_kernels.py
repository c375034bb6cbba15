from dataclasses import dataclass

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from feature_tracker import _native
from feature_tracker.core.table import Column, Table

from support.hostile import PLACES

RNG = np.random.default_rng(0)
POINTS, OTHERS = RNG.uniform(0, 50, (60, 2)), RNG.uniform(0, 50, (40, 2))


@pytest.mark.parametrize("shape", [(), (0,), (7,), (3, 5)])
def test_lengths_variances_and_bounds_take_any_leading_axes(shape):
    roots = np.random.default_rng(1).normal(size=(*shape, 2, 2))
    vectors, covariances = roots[..., 0], roots @ roots.swapaxes(-1, -2)
    np.testing.assert_allclose(_native.lengths(vectors), np.linalg.norm(vectors, axis=-1))
    largest = np.linalg.eigvalsh(covariances)[..., 1]
    np.testing.assert_allclose(_native.largest_variances(covariances), largest)
    inside = ((vectors >= -1) & (vectors <= (0.5, 1))).all(axis=-1)
    np.testing.assert_array_equal(_native.within(vectors, -1, 0.5, 1), inside)


def test_the_median_is_the_upper_one_and_nan_is_large():
    assert [_native.median(v) for v in ([3, 1], [5, 1, 3], [np.nan, 1, 2])] == [3, 3, 2]


def test_neighbours_and_close_pairs():
    nearest = cdist(POINTS, OTHERS).argsort(axis=1)[:, :5]
    np.testing.assert_array_equal(_native.nearest(POINTS, OTHERS, 5), nearest)
    pairs = _native.close_pairs(POINTS, 4)
    close = np.argwhere(np.triu(cdist(POINTS, POINTS) < 4, 1)).tolist()
    assert sorted(map(sorted, zip(pairs.first, pairs.second, strict=True))) == close


def test_places_that_are_no_numbers_stay_in_bounds():
    order = _native.nearest(PLACES, PLACES, len(PLACES))
    assert (np.sort(order) == np.arange(len(PLACES))).all()
    assert np.isfinite(PLACES[_native.close_pairs(PLACES, 1e300).first]).all()


@dataclass
class Mixed(Table):
    flags: np.ndarray
    strided: np.ndarray
    images: np.ndarray
    hollow: np.ndarray
    names: np.ndarray
    inner: Column


def mixed(count, kind=float):
    numbers = np.arange(count * 12).reshape(count, 4, 3)
    return Mixed(
        numbers[:, 0, 0] % 5 == 0,
        numbers[:, ::2],
        numbers.astype(np.uint8),
        numbers[:, :0].copy(),
        numbers[:, 0, 0].astype(str).astype(object),
        Column(numbers[:, :, 0].astype(kind)),
    )


def arrays(table):
    return [*list(vars(table).values())[:-1], table.inner.values]


@pytest.mark.parametrize("rows", [[], [4, 0, 0, -1]])
def test_tables_are_taken_and_joined_as_numpy_would(rows):
    table, more = mixed(5), mixed(2, int)
    for taken, whole in zip(arrays(table.take(np.array(rows, int))), arrays(table), strict=True):
        assert taken.dtype == whole.dtype
        np.testing.assert_array_equal(taken, whole[rows])
    for both, *parts in zip(arrays(table.joined(more)), arrays(table), arrays(more), strict=True):
        np.testing.assert_array_equal(both, np.concatenate(parts))


@pytest.mark.parametrize("rows", [[], [4, 0, -2]])
def test_rows_are_put_as_numpy_would(rows):
    table, expected, more = mixed(5), mixed(5), mixed(len(rows), int)
    table.put(np.array(rows, int), more)
    for found, whole, values in zip(arrays(table), arrays(expected), arrays(more), strict=True):
        whole[rows] = values
        np.testing.assert_array_equal(found, whole)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: mixed(3).put(np.array([3]), mixed(1)), IndexError),
        (lambda: mixed(3).take(np.array([3])), IndexError),
        (lambda: mixed(3).take(np.array([-4])), IndexError),
        (lambda: Column(POINTS).joined(Column(np.zeros((2, 3)))), ValueError),
        (lambda: _native.lengths(np.zeros((2, 3))), ValueError),
        (lambda: _native.median([]), ValueError),
        (lambda: _native.nearest(POINTS, OTHERS, 41), ValueError),
    ],
)
def test_what_does_not_fit_is_refused(call, error):
    with pytest.raises(error):
        call()


def test_the_cheapest_of_each_key_is_the_first_in_a_sort_by_key_and_cost():
    keys, costs = np.random.default_rng(0).integers(-3, 9, (2, 60))
    order = np.lexsort((costs, keys))
    expected = order[np.unique(keys[order], return_index=True)[1]]
    np.testing.assert_array_equal(_native.cheapest_per_key(keys, costs), expected)
