"""Scores a track file against a truth file, whatever was tracked."""

from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import where
from feature_tracker.core.errors import InputError
from feature_tracker.core.names import find_name
from feature_tracker.evaluation.figure_metrics import JointComparison
from feature_tracker.evaluation.object_metrics import (
    BoxComparison,
    corner_curve,
    corner_errors,
    corner_scores,
)
from feature_tracker.evaluation.point_metrics import PAIRING_PX, compare_with_truth
from feature_tracker.evaluation.scores import Curve, Scores
from feature_tracker.evaluation.tapvid import tapvid_scores
from feature_tracker.io.formats.track_files import CORNER_COLUMNS, TrackFile, read_tracks
from feature_tracker.io.formats.truth import read_joint_truth, read_point_truth, read_region_truth


def evaluate_files(
    tracks_path: Path,
    truth_path: Path,
    only_id: str | None = None,
    tapvid_size: tuple[int, int] | None = None,
) -> tuple[Scores, list[Curve]]:
    tracks = read_tracks(tracks_path)
    if tapvid_size:
        if tracks.kind != "points":
            raise InputError(f"TAP-Vid's scores are for points, and {tracks_path} holds none")
        return tapvid_scores(tracks.by_frame(), read_point_truth(truth_path), tapvid_size)
    if tracks.kind == "object":
        return _object(tracks, truth_path, only_id)
    return (_points if tracks.kind == "points" else _figure)(tracks, truth_path)


def _figure(tracks: TrackFile, path: Path) -> tuple[Scores, list[Curve]]:
    truth = read_joint_truth(path)
    found = {name: at for name in truth.names if (at := find_name(name, tracks.names)) is not None}
    if missing := [name for name in truth.names if name not in found]:
        raise InputError(f"{path} has joints that were not tracked: {', '.join(missing)}")
    rows = {
        key: row
        for row, key in enumerate(
            zip(tracks.frames.tolist(), tracks.rows.ids.tolist(), strict=True)
        )
    }
    order, joints = np.argsort(truth.frames), list(found.values())
    try:
        table = np.array(
            [[rows[frame, joint] for joint in joints] for frame in truth.frames[order].tolist()]
        )
    except KeyError as error:
        raise InputError(
            f"frame {error.args[0][0]} of {path} was not tracked; frames count from 0"
        ) from None
    comparison = JointComparison(
        truth.names,
        tracks.rows.positions[table],
        tracks.rows.covariances[table],
        truth.positions[order],
    )
    return comparison.scores(), comparison.curves()


def _object(tracks: TrackFile, path: Path, only_id: str | None) -> tuple[Scores, list[Curve]]:
    name = only_id or tracks.names[0]
    if name not in tracks.names or (only_id is None and len(tracks.names) > 1):
        raise InputError(
            f"choose an object with --id, or all with --mot; the file has {', '.join(tracks.names)}"
        )
    truth, own = read_region_truth(path), where(tracks.rows.ids == tracks.names.index(name))
    _, found, true = np.intersect1d(tracks.frames[own], truth.frames, return_indices=True)
    rows = own[found]
    if len(rows) < len(truth.frames):
        raise InputError(
            f"{path} has {len(truth.frames)} frames, but only {len(rows)} of them were tracked; "
            "frames count from 0"
        )
    sizes, points = tracks.table.numbers("w", "h")[rows], tracks.rows
    boxes = np.concatenate([points.positions[rows] - sizes / 2, sizes], axis=1)
    comparison = BoxComparison(
        boxes, points.visible[rows], points.covariances[rows], truth.boxes[true]
    )
    corners = tracks.table.numbers(*CORNER_COLUMNS)[rows].reshape(-1, 4, 2)
    # Corners that are only ever those of an upright box say nothing of a plane.
    if truth.corners is None or (corners[:, 0, 1] == corners[:, 1, 1]).all():
        return comparison.scores(), comparison.curves()
    errors = corner_errors(corners, truth.corners[true])
    scores = corner_scores(errors) | comparison.scores()
    del scores["in_95"]  # the covariance is of the plane's middle, which is not that of its bounds
    return scores, [corner_curve(errors), *comparison.curves()[:2]]


def _points(tracks: TrackFile, path: Path) -> tuple[Scores, list[Curve]]:
    comparison, unmatched = compare_with_truth(tracks.by_frame(), read_point_truth(path))
    if not len(comparison.ids):
        raise InputError(
            f"no track begins within {PAIRING_PX:g} px of a point of {path} and goes on; "
            f"track those points with --points {path}"
        )
    return comparison.scores() | {"unmatched": unmatched}, comparison.curves()
