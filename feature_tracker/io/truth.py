"""Files that say where things really were."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.arrays import Bools, Floats, Ints
from feature_tracker.errors import InputError
from feature_tracker.io.tables import read_table


@dataclass(frozen=True)
class PointTruth:
    """One row per frame and point. A point without a row in some frame is not scored there."""

    frames: Ints
    ids: Ints
    positions: Floats
    visible: Bools


def read_point_truth(path: Path) -> PointTruth:
    """Read frame,id,x,y and optionally visible. A position of NaN means hidden."""
    table = read_table(path)
    if not table.header and table.width not in (4, 5):
        raise InputError(f"{path} has {table.width} columns; expected frame,id,x,y[,visible]")
    table = table.named(("frame", "id", "x", "y", "visible")[: table.width])
    positions = table.numbers("x", "y", allow_missing=True)
    visible = np.isfinite(positions[:, 0] + positions[:, 1])
    if "visible" in table.header:
        visible &= table.numbers("visible")[:, 0] != 0
    ids = np.unique(table.texts("id"), return_inverse=True)[1]
    frames = table.whole_numbers("frame")
    table.require_distinct(list(zip(frames.tolist(), ids.tolist(), strict=True)), "frame and id")
    return PointTruth(frames, ids, positions, visible)
