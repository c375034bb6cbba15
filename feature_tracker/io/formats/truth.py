"""Files that say where things really were."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.core.errors import InputError
from feature_tracker.core.names import plain_name
from feature_tracker.geometry.boxes import bounds_of
from feature_tracker.io.formats.tables import TextTable, read_table
from feature_tracker.io.formats.track_files import CORNER_COLUMNS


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


@dataclass(frozen=True)
class RegionTruth:
    """One row per frame, NaN where the target is absent."""

    frames: Ints
    boxes: Floats
    corners: Floats | None


def read_region_truth(path: Path) -> RegionTruth:
    """Read x,y,w,h (OTB) or four corners (VOT, POT), one row per frame or after a frame number."""
    table = read_table(path)
    if not table.header and table.width not in (4, 5, 8, 9):
        raise InputError(f"{path} has {table.width} columns; expected x,y,w,h or four corners")
    names = ("frame", *(CORNER_COLUMNS if table.width >= 8 else "xywh"))
    table = table.named(names[-table.width :], {"width": "w", "height": "h"})
    frames = np.arange(len(table.rows))
    if "frame" in table.header:
        frames = table.whole_numbers("frame")
        table.require_distinct(frames.tolist(), "frame")
    corners = None
    if "w" in table.header:
        boxes = table.numbers(*"xywh", allow_missing=True)
    else:
        columns = CORNER_COLUMNS if "x4" not in table.header else (*CORNER_COLUMNS[2:], "x4", "y4")
        corners = table.numbers(*columns, allow_missing=True).reshape(-1, 4, 2)
        boxes = bounds_of(corners)
    # Some sets mark an absent target with zeros.
    absent = ~((boxes[:, 2:] > 0).all(axis=1) & np.isfinite(boxes).all(axis=1))
    boxes[absent] = np.nan
    if corners is not None:
        corners[absent] = np.nan
    return RegionTruth(frames, boxes, corners)


@dataclass(frozen=True)
class JointTruth:
    """Where a figure's joints were in each frame."""

    frames: Ints
    names: list[str]
    positions: Floats
    """Frames x joints x 2, NaN where it is not known."""


def read_joint_truth(path: Path) -> JointTruth:
    return joint_truth(read_table(path))


def joint_truth(table: TextTable) -> JointTruth:
    """Read a row per frame with NAME_x and NAME_y columns, or rows of [frame,]name,x,y."""
    path = table.path
    if not table.header and table.width not in (3, 4):
        raise InputError(f"{path} has {table.width} columns and no header; expected name,x,y")
    table = table.named(
        ("frame", "name", "x", "y")[-table.width :], {"joint": "name", "id": "name"}
    )
    numbered = "frame" in table.header
    if "x" not in table.header and (names := [n[:-2] for n in table.header if n.endswith("_x")]):
        frames = table.whole_numbers("frame") if numbered else np.arange(len(table.rows))
        table.require_distinct(frames.tolist(), "frame")
        values = table.numbers(
            *(f"{name}_{axis}" for name in names for axis in "xy"), allow_missing=True
        )
        return JointTruth(frames, names, values.reshape(len(frames), -1, 2))
    spelt = [name.lstrip("'") for name in table.texts("name")]
    labels = [plain_name(name, notes=True) for name in spelt]
    numbers = table.whole_numbers("frame") if numbered else np.zeros(len(labels), int)
    table.require_distinct(list(zip(numbers.tolist(), labels, strict=True)), "joint")
    (frames, rows), (joints, columns) = (
        np.unique(keys, return_inverse=True) for keys in (numbers, labels)
    )
    if len(frames) * len(joints) > 100 * len(labels):
        raise InputError(f"{path} does not have the same joints from frame to frame")
    positions = np.full((len(frames), len(joints), 2), np.nan)
    positions[rows, columns] = table.numbers("x", "y", allow_missing=True)
    spellings = dict(zip(labels, spelt, strict=True))
    return JointTruth(frames, [spellings[joint] for joint in joints.tolist()], positions)
