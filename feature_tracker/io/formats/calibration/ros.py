"""The files of ROS's camera_info_manager, and OpenCV's equivalent."""

from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration.values import (
    Section,
    floats,
    section,
    whole,
)


def read_camera(document: Section) -> Intrinsics:
    distortion = floats(document.get("distortion_coefficients") or [])
    usual = "rational_polynomial" if len(distortion) > 5 else "plumb_bob"
    roi = section(document.get("roi") or {})
    x, y, width, height = (
        whole(roi.get(k, 0)) for k in ("x_offset", "y_offset", "width", "height")
    )
    return Intrinsics(
        size=(whole(document["image_width"]), whole(document["image_height"])),
        matrix=floats(document["camera_matrix"]),
        model=str(
            document.get("distortion_model", "fisheye" if document.get("fisheye_model") else usual)
        ),
        distortion=distortion,
        projection=floats(document.get("projection_matrix") or []),
        binning=(whole(document.get("binning_x") or 1), whole(document.get("binning_y") or 1)),
        roi=(x, y, width, height),
        rectification=floats(document.get("rectification_matrix") or []),
    )
