"""The files of ROS's camera_info_manager, and OpenCV's equivalent."""

from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration.values import (
    Section,
    distortion_in,
    floats,
    refuse_misspelt,
    section,
    whole,
)

_OPTIONAL = (
    "distortion_coefficients",
    "distortion_model",
    "projection_matrix",
    "rectification_matrix",
    "binning_x",
    "binning_y",
)


def read_camera(document: Section) -> Intrinsics:
    distortion = distortion_in(document, "distortion_coefficients")
    refuse_misspelt(document, _OPTIONAL, ["distortion_type"])
    usual = "rational_polynomial" if len(distortion) > 5 else "plumb_bob"
    if document.get("fisheye_model") or document.get("camera_model") in ("equidistant", "fisheye"):
        usual = "fisheye"  # some versions of ROS's own calibrator write the second key
    roi = section(document.get("roi") or {})
    x, y, width, height = (
        whole(roi.get(k, 0)) for k in ("x_offset", "y_offset", "width", "height")
    )
    return Intrinsics(
        size=(whole(document["image_width"]), whole(document["image_height"])),
        matrix=floats(document["camera_matrix"]),
        model=str(document.get("distortion_model", usual)),
        distortion=distortion,
        projection=floats(document.get("projection_matrix") or []),
        binning=(whole(document.get("binning_x") or 1), whole(document.get("binning_y") or 1)),
        roi=(x, y, width, height),
        rectification=floats(document.get("rectification_matrix") or []),
    )
