"""Kalibr's camchain, also as OpenVINS writes it."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration.values import (
    DECIMAL_POINTS,
    Section,
    adding_imu,
    adding_right,
    distortion_in,
    floats,
    matrix_of,
    number,
    refuse_misspelt,
    section,
    transform,
)

_DISTORTIONS = {"radtan": "plumb_bob", "radial-tangential": "plumb_bob", "equi": "equidistant"}
_LEADING = {"pinhole": 0, "omni": 1, "ds": 2, "eucm": 2}
"""How many of each camera model's intrinsics come before fu, fv, pu and pv."""
_COEFFICIENTS = "distortion_coeffs", "distortion_coefficients"
_OPTIONAL = (
    "camera_model",
    "distortion_model",
    "t_cam_imu",
    "t_imu_cam",
    "t_cn_cnm1",
    "timeshift_cam_imu",
)


def read(document: Section, name: str) -> Calibration:
    left = section(document.get(name, document))
    if name in document and (
        outside := document.keys() & {*_COEFFICIENTS, *_OPTIONAL} - left.keys()
    ):
        raise ValueError(f"{min(outside)} must be indented under {name}")
    calibration = Calibration(read_camera(left))
    if name == "cam0" and "cam1" in document:
        calibration = adding_right(calibration, lambda: _right(left, section(document["cam1"])))
    if "t_cam_imu" in left or "t_imu_cam" in left:
        shift = left.get("timeshift_cam_imu", 0)
        calibration = adding_imu(calibration, lambda: (_from_imu(left), number(shift)))
    return calibration


def read_camera(camera: Section) -> Intrinsics:
    kind = str(camera.get("camera_model", "pinhole")).strip().lower()
    if kind not in _LEADING:
        raise ValueError(f"the camera model '{kind}' is not one of {', '.join(_LEADING)}")
    values = floats(camera["intrinsics"])
    if len(values) != (wanted := _LEADING[kind] + 4):
        raise ValueError(
            f"the camera model '{kind}' has {wanted} intrinsics, not {len(values)}"
            + f"; {DECIMAL_POINTS}" * (len(values) > wanted)
        )
    width, height = floats(camera["resolution"])
    size, matrix = (int(width), int(height)), matrix_of(*values[-4:])
    distortion = distortion_in(camera, *_COEFFICIENTS)
    refuse_misspelt(camera, _OPTIONAL, _COEFFICIENTS)
    if kind in ("ds", "eucm"):
        if any(distortion):
            raise ValueError(f"the camera model '{kind}' takes no distortion coefficients")
        return Intrinsics(size, matrix, "double_sphere" if kind == "ds" else kind, values[:2])
    model = str(camera.get("distortion_model", "none")).strip().lower()
    mirror = values[0] if kind == "omni" else 0.0
    return Intrinsics(size, matrix, _DISTORTIONS.get(model, model), distortion, mirror=mirror)


def _right(left: Section, right: Section) -> tuple[Intrinsics, Floats]:
    if "t_cn_cnm1" in right:
        return read_camera(right), transform(right["t_cn_cnm1"])
    if not {"t_cam_imu", "t_imu_cam"} & right.keys():
        raise KeyError("T_cn_cnm1")
    return read_camera(right), _from_imu(right) @ np.linalg.inv(_from_imu(left))


def _from_imu(camera: Section) -> Floats:
    if "t_imu_cam" in camera:
        return np.linalg.inv(transform(camera["t_imu_cam"]))
    return transform(camera["t_cam_imu"])
