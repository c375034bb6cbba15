"""Paths as TUM, KITTI and EuRoC store them, and as the command writes them."""

import json
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.tables import TextTable, read_table, scan_table
from feature_tracker.io.formats.text_files import read_lines

_POSITION, _QUATERNION = ("x", "y", "z"), ("qx", "qy", "qz", "qw")
_TUM = ("stamp", *_POSITION, *_QUATERNION)
_EUROC = ("stamp", *_POSITION, "qw", "qx", "qy", "qz")
_MATRIX = tuple(f"p{row}{column}" for row in range(3) for column in range(4))
_SYNONYMS = {
    **dict.fromkeys(("timestamp", "#timestamp", "time", "t"), "stamp"),
    **{f"{prefix}{axis}": axis for prefix in ("t", "p", "p_rs_r_") for axis in "xyz"},
    **{f"{prefix}{axis}": f"q{axis}" for prefix in ("q_", "q_rs_") for axis in "wxyz"},
}
_W_FIRST = re.compile(r"\bq_?(rs_)?w\b.*\bq_?(rs_)?x\b", re.IGNORECASE)
_NANOSECONDS_FROM = 1e11
"""No stamp in seconds is this large, and none of EuRoC's in nanoseconds is smaller."""
_SLACK = 0.02


@dataclass(frozen=True)
class PosePath:
    """Poses in one fixed frame, in the order of the file."""

    stamps: Floats | None
    """In seconds; KITTI's files have none."""
    poses: Floats
    """N x 4 x 4."""


def holds_path(file: Path) -> bool:
    """Return whether a file that the command wrote is of odometry, and not of tracks."""
    suffix = file.suffix.lower()
    if suffix in (".tum", ".kitti"):
        return True
    first = next(filter(str.strip, read_lines(file, longest=2**28)), "")
    if first.lstrip().startswith("{"):
        return '"child_frame_id"' in first
    header, rows = scan_table(file)
    row = next(rows)
    return "qw" in header or (not header and not row.separator and len(row.cells) in (8, 12))


def read_path(file: Path) -> PosePath:
    table = _json_table(file) if file.suffix.lower() == ".jsonl" else _named(read_table(file))
    poses = np.tile(np.eye(4), (len(table.rows), 1, 1))
    if "qw" in table.header:
        turns, poses[:, :3, 3] = table.numbers(*_QUATERNION), table.numbers(*_POSITION)
        _require(table, np.abs(np.linalg.norm(turns, axis=1) - 1), "a unit quaternion")
        poses[:, :3, :3] = Rotation.from_quat(turns).as_matrix()
    else:
        poses[:, :3] = table.numbers(*_MATRIX).reshape(-1, 3, 4)
        turns = poses[:, :3, :3].clip(-2, 2)
        stretch = np.abs(turns @ turns.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))
        _require(table, stretch + (np.linalg.det(turns) < 0), "a rotation matrix")
    if "stamp" not in table.header:
        return PosePath(None, poses)
    stamps = table.numbers("stamp")[:, 0]
    return PosePath(stamps / 1e9 if np.abs(stamps).max() > _NANOSECONDS_FROM else stamps, poses)


def _named(table: TextTable) -> TextTable:
    """Return the table with our names for its columns, by its header or else by its width."""
    if table.header:
        return table.named((), _SYNONYMS)
    if table.width in (12, 13):
        return table.named(("stamp", *_MATRIX)[-table.width :])
    if table.width not in (8, 17):
        raise InputError(
            f"{table.path} has {table.width} columns; a path has 8 (TUM), 12 (KITTI) or 17 (EuRoC)"
        )
    remarks = islice(read_lines(table.path), table.lines[0] - 1)
    w_first = table.width == 17 or any(map(_W_FIRST.search, remarks))
    return table.named(_EUROC if w_first else _TUM)


def _json_table(file: Path) -> TextTable:
    rows, lines = [], []
    for line, text in enumerate(read_lines(file), 1):
        if text.strip():
            try:
                record = json.loads(text)
                rows.append([str(record[name]) for name in _TUM])
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(f"{file}, line {line}: expected {', '.join(_TUM)}") from None
            lines.append(line)
    if not rows:
        raise InputError(f"{file} has no poses")
    return TextTable(file, list(_TUM), rows, lines)


def _require(table: TextTable, errors: Floats, what: str) -> None:
    if (bad := ~(errors < _SLACK)).any():
        raise InputError(f"{table.path}, line {table.lines[bad.argmax()]}: expected {what}")
