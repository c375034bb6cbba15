"""The calib.txt of a KITTI odometry sequence: projections of rectified images."""

import re
from contextlib import suppress
from pathlib import Path

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.limits import MOST_YAML_BYTES
from feature_tracker.io.formats.calibration.values import (
    naming_itself,
)
from feature_tracker.io.formats.image_files import image_bytes
from feature_tracker.io.formats.image_headers import read_header
from feature_tracker.io.formats.text_files import read_text

# A single number after p1 or p2 is a tangential coefficient in a file of VINS.
_ROW = re.compile(
    r"^[ \t]*P(\d)[ \t]*:[ \t]*([-+.\d]\S*[ \t]+[-+.\d].*)$", re.MULTILINE | re.IGNORECASE
)


def holds_projections(file: Path) -> bool:
    with naming_itself():
        return bool(_ROW.search(read_text(file, MOST_YAML_BYTES)))


def read(file: Path, name: str) -> Calibration:
    """Read the grey pair, or the colour one if only its images are there or `name` is cam2."""
    rows = dict(_ROW.findall(read_text(file, MOST_YAML_BYTES)))
    first = int(name.removeprefix("cam")) if name else left_camera(file.parent)
    size = _image_size(file.parent / f"image_{first}")

    def camera(index: int) -> Intrinsics:
        if str(index) not in rows:
            raise KeyError(f"P{index}")
        p = tuple(map(float, re.split(r"[\s,]+", rows[str(index)].strip())))
        if len(p) != 12:
            raise ValueError(f"P{index} has {len(p)} numbers, not 12")
        return Intrinsics(size, (*p[0:3], *p[4:7], *p[8:11]), projection=p)

    paired = first % 2 == 0 and str(first + 1) in rows
    return Calibration.of_cameras(camera(first), camera(first + 1) if paired else None)


def left_camera(sequence: Path) -> int:
    return 2 if (sequence / "image_2").is_dir() and not (sequence / "image_0").is_dir() else 0


def _image_size(folder: Path) -> tuple[int, int]:
    for file in sorted(folder.glob("[!.]*.*")):
        with suppress(ImageError, OSError):
            header = read_header(image_bytes(file))
            return header.width, header.height
    raise ValueError(f"KITTI's form has no image size, so it must lie beside its {folder.name}")
