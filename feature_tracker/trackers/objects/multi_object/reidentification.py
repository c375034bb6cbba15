"""Giving an object its id back, after it has started a new track on coming out of an occlusion.

It is first detected while it is still half hidden, and does not look like itself then.
"""

import numpy as np

from feature_tracker.association import assignment
from feature_tracker.association.lifecycle import Lifecycles
from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.trackers.objects.multi_object import tuning


def reidentified(
    rows: Ints, columns: Ints, costs: Floats, chosen: Ints, life: Lifecycles, lifetimes: Floats
) -> tuple[Ints, Ints]:
    """Hand the detections of young tracks to tracks that have been unseen since before those began.

    `rows`, `columns` and `costs` are the candidate pairs, and `chosen` indexes those of the
    assignment. Returns the indices of the revised pairs, and the young tracks that they replace.
    """
    owners = np.full(columns.max(initial=0) + 1, -1)
    owners[columns[chosen]] = rows[chosen]
    owners = owners[columns]
    is_young = (owners >= 0) & (lifetimes[owners] < tuning.REIDENTIFY_WITHIN) & ~life.given[owners]
    claims = where(is_young & (life.unseen_time[rows] > lifetimes[owners]))
    if not len(claims):
        return chosen, claims
    claims = claims[~np.isin(rows[claims], rows[chosen])]
    taken = claims[assignment.jonker_volgenant(rows[claims], columns[claims], costs[claims], 0.0)]
    kept = chosen[~np.isin(columns[chosen], columns[taken])]
    return np.concatenate([kept, taken]), owners[taken]
