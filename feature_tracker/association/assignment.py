"""Which measurement belongs to which track, given only the pairs that passed a gate.

Pairs are three parallel arrays: `rows` (tracks), `columns` (measurements) and `costs`. All
solvers return the indices of the chosen pairs, in order of row. A track left without a
measurement costs `miss_cost`, and a measurement left over costs nothing.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from feature_tracker.core.arrays import Floats, Ints, cheapest_per_key, where

LARGEST_DENSE = 4096  # cells


def nearest_neighbour(rows: Ints, columns: Ints, costs: Floats, miss_cost: float) -> Ints:
    """Let every track take its cheapest measurement, even one that another track takes."""
    best = cheapest_per_key(rows, costs)
    return best[costs[best] < miss_cost]


def jonker_volgenant(rows: Ints, columns: Ints, costs: Floats, miss_cost: float) -> Ints:
    """Minimise the total cost, using each track and each measurement at most once."""
    wishes = nearest_neighbour(rows, columns, costs, miss_cost)
    if not len(wishes) or np.bincount(columns[wishes]).max() == 1:
        return wishes  # everyone has their first choice, which nothing can improve

    usable = where(costs < miss_cost)
    tracks, row_of = np.unique(rows[usable], return_inverse=True)
    measurements, column_of = np.unique(columns[usable], return_inverse=True)
    width = len(measurements) + len(tracks)  # a dummy measurement for each track
    distinct = cheapest_per_key(row_of * width + column_of, costs[usable])
    usable, row_of, column_of = usable[distinct], row_of[distinct], column_of[distinct]

    each = np.arange(len(tracks))
    weights = np.append(costs[usable], np.full(len(tracks), miss_cost))
    # The solver reads zero as "no edge", and older versions can cycle on rounding errors:
    # positive whole numbers avoid both.
    weights = np.round((weights - weights.min()) * 2**20) + 1
    places = np.append(row_of, each), np.append(column_of, len(measurements) + each)
    matched_rows, matched_columns = _solved(weights, places, (len(tracks), width))
    partner = np.empty(len(tracks), int)
    partner[matched_rows] = matched_columns
    chosen: Ints = usable[partner[row_of] == column_of]
    return chosen


def _solved(
    weights: Floats, places: tuple[Ints, Ints], shape: tuple[int, int]
) -> tuple[Ints, Ints]:
    """Both solvers are Jonker and Volgenant's. The sparse one is slow to set up."""
    if shape[0] * shape[1] > LARGEST_DENSE:
        rows, columns = min_weight_full_bipartite_matching(csr_matrix((weights, places), shape))
    else:
        matrix = np.full(shape, np.inf)
        matrix[places] = weights
        rows, columns = linear_sum_assignment(matrix)
    return rows, columns


def greedy(rows: Ints, columns: Ints, costs: Floats, miss_cost: float) -> Ints:
    """Take the cheapest pair, then the cheapest of the rest, and so on."""
    chosen: list[int] = []
    left = where(costs < miss_cost)
    while len(left):
        chosen.append(best := left[costs[left].argmin()])
        left = left[(rows[left] != rows[best]) & (columns[left] != columns[best])]
    return np.array(sorted(chosen, key=lambda pair: rows[pair]), int)
