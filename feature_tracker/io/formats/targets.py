"""Files that say what to track."""

from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.tables import read_table
from feature_tracker.io.formats.text_files import read_yaml
from feature_tracker.io.formats.truth import read_joint_truth

_POINT_COLUMNS = {2: ("x", "y"), 3: ("id", "x", "y")}


def read_points(path: Path) -> Floats:
    """Read columns x and y. Of a table with frames, such as a truth file, the first is used."""
    table = read_table(path)
    if not table.header and table.width not in _POINT_COLUMNS:
        raise InputError(
            f"{path} has {table.width} columns and no header; expected x,y "
            "(with decimal commas, separate by semicolons)"
        )
    table = table.named(_POINT_COLUMNS.get(table.width, ()))
    if "frame" not in table.header:
        return table.numbers("x", "y")
    frames = table.numbers("frame")[:, 0]
    result: Floats = table.numbers("x", "y", allow_missing=True)[frames == frames.min()]
    return result


def read_joints(path: Path) -> dict[str, object]:
    """Read name,x,y rows, a YAML or JSON mapping, or the first frame of a truth file."""
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return {str(name): place for name, place in read_yaml(path).items()}
    truth = read_joint_truth(path)
    first = zip(truth.names, truth.positions[truth.frames.argmin()], strict=True)
    return {name: place for name, place in first if np.isfinite(place).all()}
