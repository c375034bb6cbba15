"""Files that say what to track."""

import math
from itertools import islice
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_POINTS
from feature_tracker.io.formats.tables import Row, TextTable, scan_table, tabulated, to_number
from feature_tracker.io.formats.truth import joint_truth
from feature_tracker.io.formats.yaml_files import read_yaml

_POINT_COLUMNS = {2: ("x", "y"), 3: ("id", "x", "y")}
_MOST_CELLS = 50 * MOST_POINTS


def read_points(path: Path) -> Floats:
    """Read columns x and y. Of a table with frames, such as a truth file, the first is used."""
    table = _first_frame(path)
    if not table.header and table.width not in _POINT_COLUMNS:
        raise InputError(
            f"{path} has {table.width} columns and no header; expected x,y "
            "(with decimal commas, separate by semicolons)"
        )
    table = table.named(_POINT_COLUMNS.get(table.width, ()))
    if "frame" not in table.header:
        return table.numbers("x", "y")
    return table.numbers("x", "y", allow_missing=True)


def read_joints(path: Path) -> dict[str, object]:
    """Read name,x,y rows, a YAML or JSON mapping, or the first frame of a truth file."""
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return {str(name): place for name, place in read_yaml(path).items()}
    truth = joint_truth(_first_frame(path, numbered_width=4))
    first = zip(truth.names, truth.positions[truth.frames.argmin()], strict=True)
    return {name: place for name, place in first if np.isfinite(place).all()}


def _first_frame(path: Path, numbered_width: int = 0) -> TextTable:
    """Hold only the first frame's rows, since a truth or track file can be far larger.

    Rows of `numbered_width` begin with their frame even without a header.
    """
    header, rows = scan_table(path)
    if not {"frame", "x"} & {*header} and any(name.endswith("_x") for name in header):
        rows = islice(rows, 1)  # each row is a frame
    kept: list[Row] = []
    first, size = math.inf, 0
    for row in rows:
        frame = 0.0
        if "frame" in header or (not header and len(row.cells) == numbered_width):
            cell = "".join(row.cells[header.index("frame") if header else 0 :][:1])
            if (number := to_number(cell)) is None or not math.isfinite(frame := number):
                raise InputError(
                    f"{path}, line {row.line}: frame must be a number, not '{cell:.40}'"
                )
        if frame < first:
            first, kept, size = frame, [], 0
        if frame == first:
            kept.append(row)
            size += len(row.cells)
        if len(kept) > MOST_POINTS or size > _MOST_CELLS:
            raise InputError(f"{path} is over the limit of {MOST_POINTS} points in one frame")
    return tabulated(path, header, kept)
