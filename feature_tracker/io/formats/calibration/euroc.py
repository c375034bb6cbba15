"""EuRoC's sensor.yaml: one in each sensor's folder, with its place on the body."""

from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration import kalibr
from feature_tracker.io.formats.calibration.values import (
    Section,
    adding_imu,
    adding_right,
    read_section,
    transform,
)


def read(document: Section, file: Path) -> Calibration:
    calibration, folder = Calibration(kalibr.read_camera(document)), file.absolute().parent
    partner, imu = (folder.parent / name / file.name for name in ("cam1", "imu0"))

    def from_left(sensor: Section) -> Floats:
        result: Floats = np.linalg.inv(transform(sensor["t_bs"])) @ transform(document["t_bs"])
        return result

    def right() -> tuple[Intrinsics, Floats]:
        camera = read_section(partner)
        return kalibr.read_camera(camera), from_left(camera)

    if folder.name == "cam0" and partner.is_file():
        calibration = adding_right(calibration, right)
    if imu.is_file():
        return adding_imu(calibration, lambda: (np.linalg.inv(from_left(read_section(imu))), 0.0))
    return calibration
