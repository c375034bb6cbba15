"""Which files a dataset's folder holds for each sensor, and their stamps."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import InputError
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.io.formats.calibration import kitti, kitti_raw
from feature_tracker.io.formats.stamped_rows import dated_stamps, stamped_rows
from feature_tracker.io.sources.folder import is_image, stamp_in
from feature_tracker.io.sources.pairing import Sample
from feature_tracker.io.sources.recording import natural_order

TUM_DEPTH_UNIT = 1 / 5000
TUM_CAMERA = Calibration.pinhole((640, 480), 525.0)
"""That dataset ships no calibration, and recommends this one for its registered depth."""


@dataclass
class Layout:
    """Stamped files by sensor; the left images are under `image`."""

    name: str
    files: dict[str, list[tuple[int, Path]]]
    imu_file: Path | None = None
    depth_unit: float = 0.0
    usual_calibration: Calibration | None = None
    left_out: dict[str, str] = field(default_factory=dict)

    def samples(self) -> list[Sample]:
        samples = []
        for line, stamp, words in stamped_rows(self.imu_file, 1) if self.imu_file else ():
            try:
                x, y, z, ax, ay, az = map(float, words + ["0"] * 3 * (len(words) == 3))
            except ValueError:
                raise InputError(
                    f"{self.imu_file}, line {line}: expected a stamp, three rates and "
                    "three accelerations"
                ) from None
            samples.append((stamp, x, y, z, ax, ay, az))
        return samples


def find_layout(folder: Path) -> Layout | None:
    for body in (folder / "mav0", folder):
        if (body / "cam0/data").is_dir():
            return _euroc(body)
    if (left := folder / f"image_{kitti.left_camera(folder)}").is_dir():
        return _kitti(left) if (folder / "times.txt").is_file() else None
    if (folder / f"image_0{kitti_raw.left_camera(folder)}/data").is_dir():
        return _kitti_raw(folder)
    return _tum(folder) if (folder / "rgb.txt").is_file() else None


def _euroc(body: Path) -> Layout:
    def images(camera: Path) -> list[tuple[int, Path]]:
        if (camera / "data.csv").is_file():
            return _listed(camera / "data.csv", camera / "data", 1)
        stamped = ((stamp_in(file.stem), file) for file in _images(camera / "data"))
        return sorted((stamp, file) for stamp, file in stamped if stamp is not None)

    imu = body / "imu0/data.csv"
    files = {"image": images(body / "cam0"), "right": images(body / "cam1")}
    return Layout("EuRoC or TUM-VI", files, imu if imu.is_file() else None)


def _kitti(left: Path) -> Layout:
    times = left.parent / "times.txt"
    stamps = [stamp for _, stamp, _ in stamped_rows(times, NANOSECONDS)]
    folders = {"image": left, "right": left.with_name(f"image_{int(left.name[-1]) + 1}")}
    return Layout("KITTI", {name: _numbered(each, stamps, times) for name, each in folders.items()})


def _kitti_raw(drive: Path) -> Layout:
    first, files = kitti_raw.left_camera(drive), {}
    for name, camera in ("image", f"image_0{first}"), ("right", f"image_0{first + 1}"):
        if (drive / camera).is_dir():
            times = drive / camera / "timestamps.txt"
            files[name] = _numbered(drive / camera / "data", dated_stamps(times), times)
    left_out = {"imu": "KITTI's oxts files are not read"} if (drive / "oxts").is_dir() else {}
    return Layout("KITTI raw", files, left_out=left_out)


def _numbered(folder: Path, stamps: Sequence[int | None], times: Path) -> list[tuple[int, Path]]:
    """Return the images that are named by their lines in the file `times`."""
    stamped = []
    for file in (file for file in _images(folder) if file.stem.isdecimal()):
        if (line := int(file.stem)) >= len(stamps) or (stamp := stamps[line]) is None:
            raise InputError(f"{times} has {len(stamps)} stamps, and none for {file}")
        stamped.append((stamp, file))
    return stamped


def _tum(folder: Path) -> Layout:
    lists = {"image": folder / "rgb.txt", "depth": folder / "depth.txt"}
    files = {k: _listed(file, folder, NANOSECONDS) for k, file in lists.items() if file.is_file()}
    return Layout("TUM RGB-D", files, depth_unit=TUM_DEPTH_UNIT, usual_calibration=TUM_CAMERA)


def _images(folder: Path) -> list[Path]:
    return sorted(filter(is_image, folder.glob("*")), key=natural_order)


def _listed(file: Path, folder: Path, unit: int) -> list[tuple[int, Path]]:
    listed = []
    for line, stamp, words in stamped_rows(file, unit):
        if len(words) != 1:
            raise InputError(f"{file}, line {line}: expected a stamp and a file's name")
        listed.append((stamp, folder / words[0].replace("\\", "/")))
    return listed
