"""How good point tracks are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feature_tracker.association.assignment import jonker_volgenant
from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.core.results import PointTracks
from feature_tracker.evaluation.scene import Scene
from feature_tracker.evaluation.scores import Curve, Scores, calibration_curve, mean, percent
from feature_tracker.geometry.covariances import CHI2_95, mahalanobis2
from feature_tracker.io.formats.track_files import group_rows
from feature_tracker.io.formats.truth import PointTruth

JACCARD_THRESHOLDS = (0.5, 1.0, 2.0, 4.0)
RIGHT_WITHIN = 1.5
PAIRING_PX = 3.0


@dataclass(frozen=True)
class Comparison:
    """One row for each claim that a point is visible, leaving out each track's first."""

    ids: Ints
    ages: Ints
    """Frames since the track's first sighting."""
    offsets: Floats
    """From the truth; NaN where it is not known where a hidden point is."""
    covariances: Floats
    qualities: Floats
    truly_visible: Bools
    visible_total: int
    """How many sightings there would be if every visible point were reported."""
    frames: int

    @property
    def errors(self) -> Floats:
        return np.where(self.truly_visible, lengths(self.offsets), np.inf)

    @property
    def distances2(self) -> Floats:
        known = np.isfinite(self.offsets[:, 0])
        return mahalanobis2(self.offsets[known], self.covariances[known])

    def scores(self) -> Scores:
        errors = self.errors
        right = errors < RIGHT_WITHIN
        hits = np.array([np.count_nonzero(errors < limit) for limit in JACCARD_THRESHOLDS])
        lifetimes = [
            self.ages[right & (self.ids == key)].max() for key in np.unique(self.ids[right])
        ]
        measured = errors[self.truly_visible]
        return {
            "jaccard": 100 * mean(hits / np.maximum(self.visible_total + len(errors) - hits, 1)),
            "error_px": float(np.median(measured)) if len(measured) else np.nan,
            "in_95": percent(self.distances2 < CHI2_95),
            "good": np.count_nonzero(right) / max(self.frames, 1),
            "wrong": percent(~right),
            "age": mean(self.ages[right]),
            "lifetime": mean(np.array(lifetimes)),
        }

    def curves(self) -> list[Curve]:
        limits, errors = np.geomspace(0.01, 10, 100), self.errors
        shares = [percent(errors < limit) for limit in limits]
        return [
            Curve("Error", "threshold (px)", "sightings within it (%)", limits, shares, log_x=True),
            calibration_curve(self.distances2),
        ]


class ComparisonBuilder:
    """Gathers a `Comparison`, frame by frame."""

    def __init__(self) -> None:
        empty = np.zeros(0, int)
        nothing = empty, empty, np.zeros((0, 2)), np.zeros((0, 2, 2)), np.zeros(0), empty > 0
        self._parts: list[tuple[Floats, ...]] = [nothing]
        self._visible_total = 0

    def add(
        self, tracks: PointTracks, ids: Ints, ages: Ints, truth: Floats, visible: Bools
    ) -> None:
        """Compare one frame's tracks with the truth of the points that have these ids."""
        self._visible_total += int(np.count_nonzero(visible))
        claimed = where(tracks.visible)
        _, rows, own = np.intersect1d(tracks.ids[claimed], ids, return_indices=True)
        rows = claimed[rows]
        offsets = tracks.positions[rows] - truth[own]
        self._parts.append(
            (
                ids[own],
                ages[own],
                offsets,
                tracks.covariances[rows],
                tracks.quality[rows],
                visible[own],
            )
        )

    def build(self, frames: int) -> Comparison:
        ids, ages, offsets, covariances, qualities, visible = map(
            np.concatenate, zip(*self._parts, strict=True)
        )
        return Comparison(
            ids, ages, offsets, covariances, qualities, visible, self._visible_total, frames
        )


def compare_with_scene(
    results: Sequence[PointTracks], scene: Scene, frames: Sequence[int] | None = None
) -> Comparison:
    """Hold every track to the point of the scene at which it was first seen."""
    builder, known = ComparisonBuilder(), np.zeros(0, int)
    cohorts: list[tuple[int, Ints, Floats]] = []
    for frame, tracks in zip(frames or range(len(results)), results, strict=True):
        for first, ids, origins in cohorts:
            truth = scene.trace(origins, first, frame)
            clear = truth.clear
            ages = np.full(np.count_nonzero(clear), frame - first)
            builder.add(tracks, ids[clear], ages, truth.positions[clear], truth.visible[clear])
        new = tracks.visible & ~np.isin(tracks.ids, known)
        if new.any():
            cohorts.append((frame, tracks.ids[new], tracks.positions[new]))
            known = np.concatenate([known, tracks.ids[new]])
    return builder.build(len(results))


def compare_with_truth(
    results: dict[int, PointTracks], truth: PointTruth
) -> tuple[Comparison, int]:
    """Pair tracks with the true points at which they begin; also count those that begin at none.

    Ids need not agree. A true point without a track counts as missed wherever it is visible.
    """
    builder = ComparisonBuilder()
    partners: dict[int, tuple[int, int]] = {}  # true id: track id, first frame
    judged: set[int] = set()
    matched = 0
    truth_rows = group_rows(truth.frames)
    first_frame = min(truth_rows)
    for frame, rows in truth_rows.items():
        tracks, true_ids = results.get(frame, PointTracks.empty()), truth.ids[rows].tolist()
        seen = set(tracks.ids[tracks.visible].tolist())
        taken = {key for key in true_ids if key in partners and partners[key][0] in seen}
        new = where(tracks.visible & ~np.isin(tracks.ids, list(judged)))
        free = rows[truth.visible[rows] & ~np.isin(truth.ids[rows], list(taken))]
        one, other = pairs_within(
            tracks.positions[new], np.full(len(new), PAIRING_PX), truth.positions[free]
        )
        distances = lengths(tracks.positions[new[one]] - truth.positions[free[other]])
        for pair in jonker_volgenant(one, other, distances, 2 * PAIRING_PX):
            partners[int(truth.ids[free[other[pair]]])] = int(tracks.ids[new[one[pair]]]), frame
            matched += 1
        judged |= seen

        # Negative ids stand for true points that have no track.
        ids, firsts = np.array([partners.get(key, (-1 - key, first_frame)) for key in true_ids]).T
        later = firsts < frame
        builder.add(
            tracks,
            ids[later],
            frame - firsts[later],
            truth.positions[rows[later]],
            truth.visible[rows[later]],
        )
    return builder.build(len(truth_rows)), len(judged) - matched
