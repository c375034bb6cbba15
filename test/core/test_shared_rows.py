import numpy as np
import pytest

from feature_tracker.core.shared_rows import SharedRows


@pytest.mark.parametrize("seed", range(5))
def test_shared_rows_behave_as_copies_do(seed):
    rng = np.random.default_rng(seed)
    first = rng.random((4, 3))
    columns = [(SharedRows.of(first.copy()), first)]
    for _ in range(200):
        shared, plain = columns[rng.integers(len(columns))]
        rows = rng.permutation(len(plain))[: rng.integers(len(plain) + 1)]
        more = rng.random((len(rows), 3))
        columns.append((shared.take(rows), plain[rows]))
        columns.append((shared.joined(SharedRows.of(more)), np.r_[plain, more]))
        shared.put(rows, SharedRows.of(-more))
        plain[rows] = -more
    for shared, plain in columns:
        np.testing.assert_array_equal(shared.gathered(), plain)


def test_rows_that_nobody_holds_do_not_pile_up():
    column = SharedRows.of(np.zeros((10, 2)))
    for value in range(1000):
        column = column.take(np.arange(1, 10)).joined(SharedRows.of(np.full((1, 2), value)))
    assert column.gathered()[:, 0].tolist() == list(range(990, 1000))
    assert len(column.stored) <= 20
