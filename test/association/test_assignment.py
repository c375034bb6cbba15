import itertools

import numpy as np
import pytest

from feature_tracker.association.assignment import greedy, jonker_volgenant, nearest_neighbour
from feature_tracker.association.gating import pairs_within


def brute_force(rows, columns, costs, miss_cost, tracks):
    options = [[None, *np.flatnonzero(rows == track)] for track in range(tracks)]
    totals = []
    for choice in itertools.product(*options):
        pairs = [pair for pair in choice if pair is not None]
        if len(set(columns[pairs])) == len(pairs):
            totals.append(costs[pairs].sum() + miss_cost * (tracks - len(pairs)))
    return min(totals)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("largest_dense", [0, 4096])
def test_the_total_cost_is_that_of_brute_force(seed, largest_dense, monkeypatch):
    monkeypatch.setattr("feature_tracker.association.assignment.LARGEST_DENSE", largest_dense)
    rng = np.random.default_rng(seed)
    for _ in range(30):
        tracks, count = rng.integers(1, 6), rng.integers(0, 13)
        rows, columns = rng.integers(0, tracks, count), rng.integers(0, 5, count)
        costs, miss_cost = rng.uniform(-5, 10, count).round(rng.integers(0, 4)), rng.uniform(0, 12)
        pairs = jonker_volgenant(rows, columns, costs, miss_cost)
        assert len(set(rows[pairs])) == len(set(columns[pairs])) == len(pairs)
        total = costs[pairs].sum() + miss_cost * (tracks - len(pairs))
        assert total == pytest.approx(
            brute_force(rows, columns, costs, miss_cost, tracks), abs=1e-4
        )


def test_nearest_neighbour_merges_two_tracks_that_the_assignment_keeps_apart():
    rows, columns, costs = np.array([0, 1, 1]), np.array([0, 0, 1]), np.array([1.0, 2, 3])
    assert columns[nearest_neighbour(rows, columns, costs, 9)].tolist() == [0, 0]
    assert columns[jonker_volgenant(rows, columns, costs, 9)].tolist() == [0, 1]


@pytest.mark.parametrize("count", [20, 60])
def test_sparse_gating_finds_the_pairs_that_trying_all_would(count):
    rng = np.random.default_rng(0)
    centres, points = rng.uniform(0, 100, (2, count, 2))
    radii = rng.uniform(0, 15, count)
    expected = np.linalg.norm(centres[:, None] - points, axis=2) <= radii[:, None]
    assert set(zip(*pairs_within(centres, radii, points), strict=True)) == set(
        zip(*np.nonzero(expected), strict=True)
    )


def test_greedy_takes_the_cheapest_pair_first_even_at_a_loss():
    pairs = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), np.array([1.0, 2, 2, 9])
    assert greedy(*pairs, 10).tolist() == [0, 3]
    assert greedy(*pairs, 5).tolist() == [0]
    assert jonker_volgenant(*pairs, 10).tolist() == [1, 2]
