"""Camera calibration from `CameraInfo`, and from the files of ROS, Kalibr, OpenCV and VINS."""

import array
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.text_files import read_yaml
from feature_tracker.io.ros_types import CameraInfo

Section = dict[str, object]

_KALIBR_MODELS = {"radtan": "plumb_bob", "equi": "equidistant", "none": "plumb_bob"}
_VINS_MODELS = {
    "PINHOLE": ("plumb_bob", "fx fy cx cy", "k1 k2 p1 p2"),
    "PINHOLE_FULL": ("rational_polynomial", "fx fy cx cy", "k1 k2 p1 p2 k3 k4 k5 k6"),
    "MEI": ("plumb_bob", "gamma1 gamma2 u0 v0", "k1 k2 p1 p2"),
    "KANNALA_BRANDT": ("equidistant", "mu mv u0 v0", "k2 k3 k4 k5"),
}
"""Our name of each distortion model, and the keys of its matrix and its coefficients."""


def from_camera_info(info: CameraInfo) -> Calibration | None:
    """Convert a ROS 1 or ROS 2 message; None means that the camera is uncalibrated."""
    k, d, p = (getattr(info, name if hasattr(info, "k") else name.upper()) for name in "kdp")
    if k[0] == 0:
        return None
    roi = info.roi
    return Calibration(
        size=(int(info.width), int(info.height)),
        matrix=_floats(k),
        model=info.distortion_model,
        distortion=_floats(d),
        projection=_floats(p),
        binning=(max(info.binning_x, 1), max(info.binning_y, 1)),
        roi=(roi.x_offset, roi.y_offset, roi.width, roi.height),
    )


def read_calibration(path: str | Path) -> Calibration:
    """Read a ROS camera_info file, OpenCV's equivalent, a Kalibr camchain, or a file of VINS.

    Of several cameras, `cam0` is read; `camchain.yaml#cam1` names another camera.
    """
    file, camera = Path(path), "cam0"
    if not file.exists() and "#" in file.name:
        name, _, camera = file.name.rpartition("#")
        file = file.with_name(name)
    document = _lower_keys(read_yaml(file))
    if named := document.get(f"{camera}_calib"):  # VINS-Fusion's settings name a file beside them
        file = file.parent / str(named).replace("\\", "/")
        document = _lower_keys(read_yaml(file))
    try:
        if "camera_matrix" in document:
            return _from_ros(document)
        if "projection_parameters" in document or "model_type" in document:
            return _from_vins(document)
        if camera in document or "intrinsics" in document:
            return _from_kalibr(_lower_keys(document.get(camera, document)))
    except KeyError as error:
        raise InputError(f"the calibration {file} has no {error.args[0]}") from error
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"the calibration {file} is not valid: {error}") from error
    raise InputError(
        f"{file} has neither camera_matrix (ROS, OpenCV) nor {camera} (Kalibr), "
        f"nor projection_parameters or {camera}_calib (VINS)"
    )


def _from_ros(document: Section) -> Calibration:
    distortion = _floats(document.get("distortion_coefficients") or [])
    usual = "rational_polynomial" if len(distortion) > 5 else "plumb_bob"
    roi = _lower_keys(document.get("roi") or {})
    x, y, width, height = (
        _whole(roi.get(k, 0)) for k in ("x_offset", "y_offset", "width", "height")
    )
    return Calibration(
        size=(_whole(document["image_width"]), _whole(document["image_height"])),
        matrix=_floats(document["camera_matrix"]),
        model=str(
            document.get("distortion_model", "fisheye" if document.get("fisheye_model") else usual)
        ),
        distortion=distortion,
        projection=_floats(document.get("projection_matrix") or []),
        binning=(_whole(document.get("binning_x") or 1), _whole(document.get("binning_y") or 1)),
        roi=(x, y, width, height),
    )


def _from_kalibr(camera: Section) -> Calibration:
    if str(camera.get("camera_model", "pinhole")).strip().lower() != "pinhole":
        raise InputError(f"the camera model '{camera['camera_model']}' is not pinhole")
    fx, fy, cx, cy = _floats(camera["intrinsics"])
    width, height = _floats(camera["resolution"])
    model = str(camera.get("distortion_model", "none")).strip().lower()
    coefficients = camera.get("distortion_coeffs", camera.get("distortion_coefficients"))
    return Calibration(
        size=(int(width), int(height)),
        matrix=(fx, 0, cx, 0, fy, cy, 0, 0, 1),
        model=_KALIBR_MODELS.get(model, model).replace("radial-tangential", "plumb_bob"),
        distortion=_floats(coefficients or []),
    )


def _from_vins(document: Section) -> Calibration:
    kind = str(document.get("model_type", "MEI")).strip().upper()  # VINS's own default
    if kind not in _VINS_MODELS:
        raise ValueError(f"the model_type '{kind}' is not one of {', '.join(_VINS_MODELS)}")
    model, matrix_keys, distortion_keys = _VINS_MODELS[kind]
    values: Section = {}
    for section in ("projection_parameters", "distortion_parameters", "mirror_parameters"):
        values |= _lower_keys(document.get(section) or {})
    fx, fy, cx, cy = _floats([values[key] for key in matrix_keys.split()])
    return Calibration(
        size=(_whole(document["image_width"]), _whole(document["image_height"])),
        matrix=(fx, 0, cx, 0, fy, cy, 0, 0, 1),
        model=model,
        distortion=_floats([values[key] for key in distortion_keys.split()]),
        mirror=_floats([values["xi"]])[0] if kind == "MEI" else 0.0,
    )


def _lower_keys(mapping: object) -> Section:
    if not isinstance(mapping, dict):
        raise TypeError(f"expected 'name: value' lines, not a {type(mapping).__name__}")
    return {str(key).lower(): value for key, value in mapping.items()}


def _whole(value: object) -> int:
    if not isinstance(value, int | float | str):
        raise TypeError(f"expected a whole number, not a {type(value).__name__}")
    return int(value)


def _floats(values: object) -> tuple[float, ...]:
    data = values["data"] if isinstance(values, dict) else values
    if not isinstance(data, Sequence | np.ndarray | array.array):
        raise TypeError(f"expected a list of numbers, not a {type(data).__name__}")
    # Checked level by level, since YAML aliases can nest a small file into a huge array.
    rows = [row if isinstance(row, list | np.ndarray) else [row] for row in data[:16]]
    return tuple(float(value) for row in rows for value in row[:16])
