"""The camera files of VINS, VINS-Mono's settings, and VINS-Fusion's."""

from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration.values import (
    Section,
    adding_imu,
    adding_right,
    floats,
    matrix_of,
    naming,
    number,
    read_section,
    section,
    transform,
    whole,
)

_MODELS = {
    "PINHOLE": ("plumb_bob", "fx fy cx cy", "k1 k2 p1 p2"),
    "PINHOLE_FULL": ("rational_polynomial", "fx fy cx cy", "k1 k2 p1 p2 k3 k4 k5 k6"),
    "MEI": ("plumb_bob", "gamma1 gamma2 u0 v0", "k1 k2 p1 p2"),
    "KANNALA_BRANDT": ("equidistant", "mu mv u0 v0", "k2 k3 k4 k5"),
}
"""Our name of each distortion model, and the keys of its matrix and its coefficients."""


def read_single(document: Section) -> Calibration:
    """Read a camera file, or VINS-Mono's settings, which are one with more keys."""
    calibration = Calibration(_read_camera(document))
    if "extrinsicrotation" not in document:
        return calibration

    def imu() -> tuple[Floats, float]:
        to_imu = np.reshape(floats(document["extrinsicrotation"]), (3, 3))
        return to_imu.T, number(document.get("td", 0))

    return adding_imu(calibration, imu)


def read_settings(document: Section, file: Path, name: str) -> Calibration:
    """Read VINS-Fusion's settings, which name camera files beside them."""

    def camera(name: str) -> Intrinsics:
        beside = file.parent / str(document[f"{name}_calib"]).replace("\\", "/")
        with naming(beside):
            return _read_camera(read_section(beside))

    def from_body(name: str) -> Floats:
        return np.linalg.inv(transform(document[f"body_t_{name}"]))

    def right() -> tuple[Intrinsics, Floats]:
        return camera("cam1"), from_body("cam1") @ transform(document["body_t_cam0"])

    calibration = Calibration(camera(name))
    if name == "cam0" and "cam1_calib" in document:
        calibration = adding_right(calibration, right)
    if f"body_t_{name}" in document and document.get("imu", 1):
        return adding_imu(calibration, lambda: (from_body(name), number(document.get("td", 0))))
    return calibration


def _read_camera(document: Section) -> Intrinsics:
    kind = str(document.get("model_type", "MEI")).strip().upper()  # VINS's own default
    if kind not in _MODELS:
        raise ValueError(f"the model_type '{kind}' is not one of {', '.join(_MODELS)}")
    model, matrix_keys, distortion_keys = _MODELS[kind]
    values: Section = {}
    for name in ("projection_parameters", "distortion_parameters", "mirror_parameters"):
        values |= section(document.get(name) or {})
    return Intrinsics(
        size=(whole(document["image_width"]), whole(document["image_height"])),
        matrix=matrix_of(*(number(values[key]) for key in matrix_keys.split())),
        model=model,
        distortion=floats([values[key] for key in distortion_keys.split()]),
        mirror=number(values["xi"]) if kind == "MEI" else 0.0,
    )
