"""Boxes by frame: MOTChallenge's text files, and tables with a header.

MOTChallenge counts frames, ids and pixels from 1, and everything else here from 0.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.tables import TextTable, read_table

_MOT_COLUMNS = "frame", "id", "x", "y", "w", "h", "score", "class", "visibility", "z"
_MOT_NAMES = {"bb_left": "x", "bb_top": "y", "bb_width": "w", "bb_height": "h"}
_SYNONYMS = {
    "x": ("left", "x1", "xmin", "x_min"),
    "y": ("top", "y1", "ymin", "y_min"),
    "w": ("width",),
    "h": ("height",),
    "x2": ("right", "xmax", "x_max"),
    "y2": ("bottom", "ymax", "y_max"),
    "score": ("conf", "confidence"),
    "class": ("label", "class_id", "cls"),
}


@dataclass(frozen=True)
class BoxRows:
    """A table's frames and boxes, counted from 0. A row without a box has NaN."""

    table: TextTable
    frames: Ints
    boxes: Floats
    is_mot: bool


def mot_line(frame: int, key: int, box: Floats, confidence: float, kind: int = -1) -> str:
    x, y, width, height = box.tolist()
    place = f"{x + 1:.2f},{y + 1:.2f},{width:.2f},{height:.2f}"
    return f"{frame + 1},{key + 1},{place},{confidence:.3f},{kind},-1,-1\n"


def read_box_rows(path: Path) -> BoxRows:
    table = read_table(path)
    if not table.header and not 7 <= table.width <= 10:
        raise InputError(
            f"{path} has {table.width} columns and no header; expected MOTChallenge's "
            "frame,id,left,top,width,height,score,... or a header such as frame,x,y,w,h,score"
        )
    if "var_x" in table.header:
        raise InputError(f"{path} holds tracks, whose x and y are centres; write them as .txt")
    is_mot = not table.header or "bb_left" in table.header
    synonyms = {other: name for name, others in _SYNONYMS.items() for other in others}
    table = table.named(_MOT_COLUMNS[: table.width], synonyms | _MOT_NAMES)
    by_corners = "w" not in table.header and "x2" in table.header
    boxes = table.numbers("x", "y", *(("x2", "y2") if by_corners else "wh"), allow_missing=True)
    if by_corners:
        boxes[:, 2:] -= boxes[:, :2]
    boxes[:, :2] -= is_mot
    frames, missing = table.whole_numbers("frame") - is_mot, np.isnan(boxes)
    faults = {
        f"frames count from {is_mot:d}" + " in a file without a header" * is_mot: frames < 0,
        "a box needs all four of its values": missing.any(axis=1) & ~missing.all(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{path}, line {table.lines[rows.argmax()]}: {fault}")
    return BoxRows(table, frames, boxes, is_mot)
