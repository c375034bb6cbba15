"""The calib_cam_to_cam.txt of KITTI's raw data, which serves all the drives of one day."""

import re
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.limits import MOST_YAML_BYTES
from feature_tracker.io.formats.calibration.values import naming_itself, number
from feature_tracker.io.formats.text_files import read_text

FILE_NAME = "calib_cam_to_cam.txt"
_ROW = re.compile(r"^[ \t]*([SKDRTP](?:_rect)?_0\d)[ \t]*:(.*)$", re.MULTILINE | re.IGNORECASE)
Rows = dict[str, str]


def rows_of(file: Path) -> Rows:
    """Return the text of each matrix by its name; none for a file of another kind."""
    with naming_itself():
        rows = {key.upper(): text for key, text in _ROW.findall(read_text(file, MOST_YAML_BYTES))}
    return rows if any(key.startswith("P_RECT") for key in rows) else {}


def left_camera(drive: Path) -> int:
    return 2 if (drive / "image_02").is_dir() and not (drive / "image_00").is_dir() else 0


def read(rows: Rows, name: str, drive: Path) -> Calibration:
    """Read the pair of the camera `name`, or else the drive's. An `_extract` is unrectified."""
    first = int(name.removeprefix("cam")) if name else left_camera(drive)
    is_paired = first % 2 == 0 and f"P_RECT_0{first + 1}" in rows
    if not drive.name.endswith("_extract"):
        right = _rectified(rows, first + 1) if is_paired else None
        return Calibration.of_cameras(_rectified(rows, first), right)
    calibration = Calibration(_raw(rows, first))
    if not is_paired:
        return calibration
    turns = [_values(rows, f"R_0{k}", 9).reshape(3, 3) for k in (first, first + 1)]
    shifts = [_values(rows, f"T_0{k}", 3) for k in (first, first + 1)]
    turn = turns[1] @ turns[0].T
    return calibration.with_right(_raw(rows, first + 1), turn, shifts[1] - turn @ shifts[0])


def _rectified(rows: Rows, index: int) -> Intrinsics:
    p = tuple(_values(rows, f"P_rect_0{index}", 12).tolist())
    return Intrinsics(_size(rows, f"S_rect_0{index}"), (*p[0:3], *p[4:7], *p[8:11]), projection=p)


def _raw(rows: Rows, index: int) -> Intrinsics:
    matrix, distortion = _values(rows, f"K_0{index}", 9), _values(rows, f"D_0{index}", 5)
    size = _size(rows, f"S_0{index}")
    return Intrinsics(size, tuple(matrix.tolist()), distortion=tuple(distortion.tolist()))


def _size(rows: Rows, key: str) -> tuple[int, int]:
    width, height = map(int, _values(rows, key, 2))
    return width, height


def _values(rows: Rows, key: str, count: int) -> Floats:
    if key.upper() not in rows:
        raise KeyError(key)
    if len(words := rows[key.upper()].split()) != count:
        raise ValueError(f"{key} has {len(words)} numbers, not {count}")
    return np.array([number(word) for word in words])
