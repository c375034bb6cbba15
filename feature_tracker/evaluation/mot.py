"""Scores of many objects and their ids. TrackEval computes them, so they are MOTChallenge's own."""

import io
import tempfile
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.core.errors import InputError
from feature_tracker.evaluation.scores import Curve, Scores
from feature_tracker.io.formats.mot import mot_line, read_box_rows
from feature_tracker.io.formats.tables import read_table
from feature_tracker.io.formats.track_files import read_tracks

_LAST_CLASS = 13
"""MOTChallenge numbers its classes up to this, and scores only the first, pedestrians."""


@dataclass(frozen=True)
class NumberedBoxes:
    """A row per object and frame."""

    frames: Ints
    ids: Ints
    boxes: Floats
    counted: Bools | None = None
    """Of the truth: False where a row is to be ignored."""
    classes: Ints | None = None


def is_mot_text(path: Path) -> bool:
    return path.suffix.lower() == ".txt" and not read_table(path).header


def mot_scores(tracks_path: Path, truth_path: Path) -> tuple[Scores, list[Curve]]:
    if is_mot_text(tracks_path):
        tracks = read_numbered_boxes(tracks_path, is_truth=False)
    else:
        tracks = _read_own(tracks_path)
    return identity_scores(tracks, read_numbered_boxes(truth_path, is_truth=True))


def identity_scores(tracks: NumberedBoxes, truth: NumberedBoxes) -> tuple[Scores, list[Curve]]:
    try:
        with redirect_stdout(io.StringIO()):  # it reports the datasets that it cannot import
            from trackeval import datasets, metrics, utils
    except ImportError as error:
        raise InputError(
            f"scoring many objects needs TrackEval ({error}); "
            "run: pip install --no-deps trackeval tabulate pycocotools"
        ) from error
    # Frames in which neither has a box change no score.
    frames = np.union1d(tracks.frames, truth.frames)
    with tempfile.TemporaryDirectory(prefix="feature_tracker_") as folder:
        _write(Path(folder, "truth.txt"), truth, frames)
        _write(Path(folder, "ours", "data", "clip.txt"), tracks, frames)
        dataset = datasets.MotChallenge2DBox(
            {
                "GT_FOLDER": folder,
                "GT_LOC_FORMAT": "{gt_folder}/truth.txt",
                "TRACKERS_FOLDER": folder,
                "TRACKERS_TO_EVAL": ["ours"],
                "SEQ_INFO": {"clip": len(frames)},
                "BENCHMARK": "MOT15" if truth.classes is None else "MOT17",
                "SKIP_SPLIT_FOL": True,
                "PRINT_CONFIG": False,
            }
        )
        try:
            raw = dataset.get_raw_seq_data("ours", "clip")
            data = dataset.get_preprocessed_seq_data(raw, "pedestrian")
        except utils.TrackEvalException as error:
            raise InputError(f"TrackEval refuses these files: {error}") from error
    hota = metrics.HOTA()
    accuracy = hota.eval_sequence(data)
    clear = metrics.CLEAR({"PRINT_CONFIG": False}).eval_sequence(data)
    scores = {
        "hota": 100 * accuracy["HOTA"].mean(),
        "det_a": 100 * accuracy["DetA"].mean(),
        "ass_a": 100 * accuracy["AssA"].mean(),
        "idf1": 100 * metrics.Identity({"PRINT_CONFIG": False}).eval_sequence(data)["IDF1"],
        "mota": 100 * clear["MOTA"],
        "id_switches": clear["IDSW"],
    }
    curve = Curve("HOTA", "least overlap", "%", hota.array_labels, 100 * accuracy["HOTA"])
    return {name: float(value) for name, value in scores.items()}, [curve]


def _read_own(path: Path) -> NumberedBoxes:
    tracks = read_tracks(path)
    if tracks.kind != "object":
        raise InputError(f"MOTChallenge's scores are for objects, and {path} holds none")
    seen, sizes = tracks.rows.visible, tracks.table.numbers("w", "h")
    boxes = np.concatenate([tracks.rows.positions - sizes / 2, sizes], axis=1)
    return NumberedBoxes(tracks.frames[seen], tracks.rows.ids[seen], boxes[seen])


def read_numbered_boxes(path: Path, is_truth: bool) -> NumberedBoxes:
    rows = read_box_rows(path)
    table, there = rows.table, ~np.isnan(rows.boxes[:, 0])
    ids = np.unique(table.texts("id"), return_inverse=True)[1]
    table.require_distinct(
        list(zip(rows.frames.tolist(), ids.tolist(), strict=True)), "frame and id"
    )
    counted = classes = None
    if is_truth and rows.is_mot and "score" in table.header:
        counted = table.numbers("score")[there, 0] != 0
        # Since MOT16 the truth has nine columns, with a class; MOT15's has ten, without.
        if table.width == 9 and "class" in table.header:
            numbers = table.numbers("class")[there, 0]
            known = np.isin(numbers, np.arange(1, _LAST_CLASS + 1)).all()
            classes = numbers.astype(int) if known else None
    return NumberedBoxes(rows.frames[there], ids[there], rows.boxes[there], counted, classes)


def _write(path: Path, rows: NumberedBoxes, frames: Ints) -> None:
    count = len(rows.ids)
    columns = (
        np.searchsorted(frames, rows.frames),
        rows.ids,
        rows.boxes,
        np.ones(count) if rows.counted is None else rows.counted,
        np.full(count, -1) if rows.classes is None else rows.classes,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(map(mot_line, *columns)))
