"""Reads back the CSV and JSON Lines files that the command writes."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_TEXT_BYTES
from feature_tracker.core.results import PointTracks, Status
from feature_tracker.io.formats.tables import TextTable, read_table
from feature_tracker.io.formats.text_files import read_lines

CORNER_COLUMNS = ("x0", "y0", "x1", "y1", "x2", "y2", "x3", "y3")


@dataclass(frozen=True)
class TrackFile:
    """A track file, with one row per track and frame."""

    table: TextTable
    frames: Ints
    names: list[str]
    """The distinct values of the id column; `rows.ids` index them."""
    rows: PointTracks

    @property
    def kind(self) -> str:
        if "w" in self.table.header:
            return "object"
        return "figure" if "angle" in self.table.header else "points"

    def by_frame(self) -> dict[int, PointTracks]:
        return {
            frame: PointTracks(**{name: column[rows] for name, column in vars(self.rows).items()})
            for frame, rows in group_rows(self.frames).items()
        }


def group_rows(frames: Ints) -> dict[int, Ints]:
    """Return the rows of each frame, in order of frame."""
    order = np.argsort(frames, kind="stable")
    numbers, starts = np.unique(frames[order], return_index=True)
    return dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=False))


def read_tracks(path: Path) -> TrackFile:
    table = _read_json_lines(path) if path.suffix.lower() == ".jsonl" else read_table(path)
    if "var_x" not in table.header:
        raise InputError(f"{path} is not a track file; the order is: evaluate TRACKS TRUTH")
    statuses = [text.upper() for text in table.texts("status")]
    for line, status in zip(table.lines, statuses, strict=True):
        if status not in Status.__members__:
            raise InputError(f"{path}, line {line}: '{status}' is not a status")
    names, ids = np.unique([name.lstrip("'") for name in table.texts("id")], return_inverse=True)
    rows = PointTracks(
        ids=ids,
        positions=table.numbers("x", "y"),
        velocities=table.numbers("vx", "vy"),
        covariances=_covariances(table),
        quality=table.numbers("quality")[:, 0],
        age=np.zeros(len(ids), int),
        status=np.array([Status[status] for status in statuses]),
        tqi=np.zeros(len(ids)),
    )
    return TrackFile(table, table.whole_numbers("frame"), names.tolist(), rows)


def _covariances(table: TextTable) -> Floats:
    xx, xy, yy = table.numbers("var_x", "cov_xy", "var_y").T
    if (bad := (xx <= 0) | (xx * yy <= xy * xy)).any():
        line = table.lines[bad.argmax()]
        raise InputError(f"{table.path}, line {line}: the covariance is not positive definite")
    return np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)


def _read_json_lines(path: Path) -> TextTable:
    header: list[str] = []
    rows, lines = [], []
    for number, line in enumerate(read_lines(path, longest=MOST_TEXT_BYTES), 1):
        try:
            record = json.loads(line) if line.strip() else {"tracks": []}
            for track in record["tracks"]:
                cells = {"frame": record["frame"], **track}
                header = header or list(cells)
                rows.append(["" if cells[name] is None else str(cells[name]) for name in header])
                lines.append(number)
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{path}, line {number}: not a frame of tracks ({error})") from error
    if not rows:
        raise InputError(f"{path} holds no tracks")
    return TextTable(path, header, rows, lines)
