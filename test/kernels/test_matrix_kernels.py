import numpy as np
import pytest
from numpy.testing import assert_allclose

from feature_tracker import _native

RNG = np.random.default_rng(0)
MAPS, OTHERS = RNG.normal(size=(2, 20, 2, 2))
VECTORS = RNG.normal(size=(20, 2))


def test_products_are_those_of_numpy():
    assert_allclose(_native.products(MAPS, OTHERS), MAPS @ OTHERS)
    assert_allclose(_native.applied(MAPS, VECTORS), (MAPS @ VECTORS[..., None])[..., 0])
    assert_allclose(_native.carried(OTHERS, MAPS), MAPS @ OTHERS @ MAPS.swapaxes(1, 2))
    assert_allclose(_native.inverses(MAPS), np.linalg.inv(MAPS))
    assert_allclose(_native.dots(VECTORS, MAPS[:, 0]), (VECTORS * MAPS[:, 0]).sum(axis=1))


def test_widening_also_makes_symmetric():
    expected = (MAPS + MAPS.swapaxes(1, 2)) / 2 + VECTORS[:, :1, None] * np.eye(2)
    assert_allclose(_native.widened(MAPS, VECTORS[:, 0]), expected)


def test_a_margin_is_to_the_nearest_side():
    points = [(1, 5), (8, 5), (5, -3), (5, 24), (np.nan, 5), (5, np.nan)]
    assert_allclose(_native.margins(points, 10, 20), [1, 2, -3, -4, np.nan, np.nan])


@pytest.mark.parametrize("kernel", ["products", "applied", "carried", "widened"])
def test_unequal_counts_are_refused(kernel):
    with pytest.raises(ValueError, match="must have the shape"):
        getattr(_native, kernel)(MAPS, OTHERS[1:])
