"""The settings of ORB-SLAM2 and ORB-SLAM3, in the old and the new form."""

import re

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
    number,
    transform,
    whole,
)


def read(document: Section) -> Calibration:
    if "left.k" in document:
        # The images are raw; `Camera.fx` then describes them only after rectification.
        calibration = Calibration.of_cameras(_raw(document, "left"), _raw(document, "right"))
    else:
        left = _camera(document, "camera1" if "camera1.fx" in document else "camera")
        calibration = Calibration(left)
        if {"camera2.fx", "stereo.b", "camera.bf"} & document.keys():
            calibration = adding_right(calibration, lambda: _right(document, left))
    if to_imu := document.get("imu.t_b_c1") or document.get("tbc"):
        return adding_imu(calibration, lambda: (np.linalg.inv(transform(to_imu)), 0.0))
    return calibration


def _camera(document: Section, name: str) -> Intrinsics:
    fisheye = str(document.get("camera.type", "")).strip().lower() == "kannalabrandt8"
    keys = ("k1", "k2", "k3", "k4") if fisheye else ("k1", "k2", "p1", "p2", "k3")
    # ORB-SLAM itself wants all of the first four, or none.
    stated = [key for key in keys[:4] if f"{name}.{key}" in document]
    if 0 < len(stated) < 4:
        raise KeyError(next(f"distortion {name}.{key}" for key in keys if key not in stated))
    for key in document:
        found = re.fullmatch(rf"{name}[\W_]+([kpd]_?\d|dist.*)", key)
        if found and key not in {f"{name}.{own}" for own in keys} and document[key]:
            raise ValueError(f"unknown key '{key}'; this lens has the distortion {', '.join(keys)}")
    return Intrinsics(
        size=_size(document),
        matrix=matrix_of(*(number(document[f"{name}.{key}"]) for key in ("fx", "fy", "cx", "cy"))),
        model="equidistant" if fisheye else "plumb_bob",
        distortion=tuple(number(document.get(f"{name}.{key}", 0)) for key in keys),
    )


def _size(document: Section) -> tuple[int, int]:
    """ORB-SLAM2's monocular settings have none, and 0 x 0 takes that of the first image."""
    if not {"camera.width", "camera.height"} & document.keys():
        return 0, 0
    return whole(document["camera.width"]), whole(document["camera.height"])


def _right(document: Section, left: Intrinsics) -> tuple[Intrinsics, Floats]:
    if to_left := document.get("stereo.t_c1_c2") or document.get("tlr"):
        return _camera(document, "camera2"), np.linalg.inv(transform(to_left))
    mount = np.eye(4)
    if "camera.bf" in document:
        mount[0, 3] = -number(document["camera.bf"]) / left.matrix[0]
    else:
        mount[0, 3] = -number(document["stereo.b"])
    return left, mount


def _raw(document: Section, side: str) -> Intrinsics:
    return Intrinsics(
        size=(whole(document[f"{side}.width"]), whole(document[f"{side}.height"])),
        matrix=floats(document[f"{side}.k"]),
        distortion=floats(document[f"{side}.d"]),
        projection=floats(document[f"{side}.p"]),
        rectification=floats(document[f"{side}.r"]),
    )
