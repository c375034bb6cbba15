"""Scores a track file against a truth file, whatever was tracked."""

from pathlib import Path

from feature_tracker.errors import InputError
from feature_tracker.evaluation.point_metrics import PAIRING_PX, compare_with_truth
from feature_tracker.evaluation.scores import Curve, Scores
from feature_tracker.io.track_files import TrackFile, read_tracks
from feature_tracker.io.truth import read_point_truth


def evaluate_files(tracks_path: Path, truth_path: Path) -> tuple[Scores, list[Curve]]:
    tracks = read_tracks(tracks_path)
    return {"points": _points}[tracks.kind](tracks, truth_path)


def _points(tracks: TrackFile, path: Path) -> tuple[Scores, list[Curve]]:
    comparison, unmatched = compare_with_truth(tracks.by_frame(), read_point_truth(path))
    if not len(comparison.ids):
        raise InputError(
            f"no track begins within {PAIRING_PX:g} px of a point of {path} and goes on; "
            f"track those points with --points {path}"
        )
    return comparison.scores() | {"unmatched": unmatched}, comparison.curves()
