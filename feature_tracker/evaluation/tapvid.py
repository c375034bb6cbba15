"""The scores of Doersch et al., "TAP-Vid: A Benchmark for Tracking Any Point in a Video".

This is their "first" mode: a point is given in the first frame that shows it, and scored in every
later one. Errors are measured as if the image were 256 x 256.
"""

import numpy as np

from feature_tracker.association.assignment import jonker_volgenant
from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Ints, lengths, where
from feature_tracker.core.errors import InputError
from feature_tracker.core.results import PointTracks
from feature_tracker.evaluation.point_metrics import PAIRING_PX
from feature_tracker.evaluation.scores import Curve, Scores, calibration_curve, percent
from feature_tracker.geometry.covariances import CHI2_95, mahalanobis2
from feature_tracker.io.formats.track_files import group_rows
from feature_tracker.io.formats.truth import PointTruth

SIDE = 256
THRESHOLDS = (1, 2, 4, 8, 16)
FAR = 8
LABEL_SIGMA = 0.5
"""The error allowed to the truth itself, at 256 x 256."""


def first_sightings(truth: PointTruth) -> Ints:
    """Return the row in which each true point first shows, in order of frame."""
    rows = where(truth.visible)
    rows = rows[np.argsort(truth.frames[rows], kind="stable")]
    result: Ints = rows[np.sort(np.unique(truth.ids[rows], return_index=True)[1])]
    return result


def tapvid_scores(
    results: dict[int, PointTracks], truth: PointTruth, size: tuple[int, int]
) -> tuple[Scores, list[Curve]]:
    """Score the true points at which a track begins. A track that has ended counts as hidden."""
    queries = first_sightings(truth)
    partners, began = np.full(truth.ids.max() + 1, -1), np.zeros(truth.ids.max() + 1, int)
    partners[truth.ids[queries]] = _tracks_at(results, truth, queries)
    began[truth.ids[queries]] = truth.frames[queries]
    rows = where((partners[truth.ids] >= 0) & (truth.frames > began[truth.ids]))
    if not len(rows):
        raise InputError(f"no track begins within {PAIRING_PX:g} px of where a point first shows")

    offsets, covariances = np.full((len(rows), 2), np.nan), np.zeros((len(rows), 2, 2))
    claimed, visible = np.zeros(len(rows), bool), truth.visible[rows]
    for frame, group in group_rows(truth.frames[rows]).items():
        tracks = results.get(frame, PointTracks.empty())
        _, found, own = np.intersect1d(
            tracks.ids, partners[truth.ids[rows[group]]], return_indices=True
        )
        at = group[own]
        offsets[at] = tracks.positions[found] - truth.positions[rows[at]]
        claimed[at], covariances[at] = tracks.visible[found], tracks.covariances[found]

    unit = np.divide(size, SIDE)
    errors = np.where(visible, np.nan_to_num(lengths(offsets / unit), nan=np.inf), np.inf)
    hits = np.array([np.count_nonzero(claimed & (errors < limit)) for limit in THRESHOLDS])
    within = [percent(errors[visible] < limit) for limit in THRESHOLDS]
    both, labels = claimed & visible, np.diag((LABEL_SIGMA * unit) ** 2)
    distances2 = mahalanobis2(offsets[both], covariances[both] + labels)
    scores = {
        "avg_jaccard": 100
        * float(np.mean(hits / np.maximum(visible.sum() + claimed.sum() - hits, 1))),
        "position": float(np.mean(within)),
        "occlusion": percent(claimed == visible),
        "far_claims": percent(errors[claimed] >= FAR),
        "in_95": percent(distances2 < CHI2_95),
        "not_given": float(np.count_nonzero(partners[truth.ids[queries]] < 0)),
    }
    limits = np.array(THRESHOLDS, float)
    curve = Curve("Error", "px at 256 x 256", "points within it (%)", limits, within, log_x=True)
    return scores, [curve, calibration_curve(distances2)]


def _tracks_at(results: dict[int, PointTracks], truth: PointTruth, queries: Ints) -> Ints:
    """Return the id of the track that stands for each query, or -1."""
    partners = np.full(len(queries), -1)
    for frame, group in group_rows(truth.frames[queries]).items():
        tracks, places = results.get(frame, PointTracks.empty()), truth.positions[queries[group]]
        free = where(tracks.visible & ~np.isin(tracks.ids, partners))
        one, other = pairs_within(places, np.full(len(places), PAIRING_PX), tracks.positions[free])
        distances = lengths(places[one] - tracks.positions[free[other]])
        pairs = jonker_volgenant(one, other, distances, 2 * PAIRING_PX)
        partners[group[one[pairs]]] = tracks.ids[free[other[pairs]]]
    return partners
