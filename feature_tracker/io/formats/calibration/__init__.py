"""Calibration files: a module for each program or dataset that has a format of its own."""

import os
from pathlib import Path

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.calibration import (
    euroc,
    kalibr,
    kitti,
    kitti_raw,
    orb_slam,
    ros,
    vins,
)
from feature_tracker.io.formats.calibration.values import naming, read_section
from feature_tracker.io.formats.paths import expanded_path

_PLACES = (
    "mav0/cam0/sensor.yaml",
    "cam0/sensor.yaml",
    "calib.txt",
    "dso/camchain.yaml",
    "../dso/camchain.yaml",
    "camchain.yaml",
    kitti_raw.FILE_NAME,
    f"../{kitti_raw.FILE_NAME}",
)
"""Where a dataset's folder holds its calibration."""


def find_calibration(folder: Path) -> Path | None:
    return next((folder / place for place in _PLACES if (folder / place).is_file()), None)


def read_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Read a file of ROS, OpenCV, Kalibr, EuRoC, KITTI, VINS or ORB-SLAM, or a dataset's folder.

    `cam0` is the left camera, unless the path names another as in `camchain.yaml#cam1`.
    """
    file, camera = expanded_path(path), ""
    if not file.exists() and "#" in file.name:
        name, _, camera = file.name.rpartition("#")
        file = file.with_name(name)
    folder = file if file.is_dir() else file.parent
    if file.is_dir():
        if (found := find_calibration(file)) is None:
            raise InputError(
                f"{file} holds no sensor.yaml of EuRoC, calib.txt of KITTI or camchain.yaml"
            )
        file = found
    with naming(file):
        if kitti.holds_projections(file):
            return kitti.read(file, camera)
        if rows := kitti_raw.rows_of(file):
            return kitti_raw.read(rows, camera, folder.resolve())
        document, camera = read_section(file), camera or "cam0"
        if f"{camera}_calib" in document:
            return vins.read_settings(document, file, camera)
        if "camera_matrix" in document:
            return Calibration(ros.read_camera(document))
        if "projection_parameters" in document or "model_type" in document:
            return vins.read_single(document)
        if "t_bs" in document and "intrinsics" in document:
            return euroc.read(document, file)
        if camera in document or "intrinsics" in document:
            return kalibr.read(document, camera)
        if "camera.fx" in document or "camera1.fx" in document:
            return orb_slam.read(document)
    raise InputError(
        f"{file} has neither camera_matrix (ROS, OpenCV) nor {camera} (Kalibr), "
        f"nor projection_parameters or {camera}_calib (VINS), nor Camera.fx (ORB-SLAM)"
    )
