"""What is known of one camera, as plain numbers. `geometry.camera` computes with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from feature_tracker.core.errors import ImageError, InputError

_MOST_COEFFICIENTS = {
    "plumb_bob": 5,
    "rational_polynomial": 8,
    "equidistant": 4,
    "double_sphere": 2,
    "eucm": 2,
}
_SYNONYMS = {
    "": "plumb_bob",
    "none": "plumb_bob",
    "fisheye": "equidistant",
    # As the RealSense SDK records them; its ROS driver publishes them under these names of ROS.
    **dict.fromkeys(
        ("brown conrady", "modified brown conrady", "inverse brown conrady"), "plumb_bob"
    ),
    "kannala brandt4": "equidistant",
}

_SHORTEST_FOCAL = 0.1
"""Of the image's side. A fisheye that sees all around has 0.16."""
_FURTHEST_CENTRE = 0.16
"""From the middle, of the image's side. A matrix for two thirds of the size is 0.17 off."""
_MOST_ASPECT = 2.2
"""Of a pixel. One field of an interlaced image has 2."""


class RegionOfInterest(Protocol):
    """`sensor_msgs/RegionOfInterest`."""

    x_offset: int
    y_offset: int
    width: int
    height: int
    do_rectify: bool


class CameraInfo(Protocol):
    """`sensor_msgs/CameraInfo`, less its matrices, whose names are capitals in ROS 1."""

    width: int
    height: int
    distortion_model: str
    binning_x: int
    binning_y: int
    roi: RegionOfInterest


@dataclass(frozen=True)
class Intrinsics:
    """What `sensor_msgs/CameraInfo` holds. Matrices are flattened row by row."""

    size: tuple[int, int]
    matrix: tuple[float, ...]
    model: str = "plumb_bob"
    distortion: tuple[float, ...] = ()
    """For the double sphere model xi and alpha; for EUCM alpha and beta."""
    projection: tuple[float, ...] = ()
    binning: tuple[int, int] = (1, 1)
    roi: tuple[int, int, int, int] = (0, 0, 0, 0)
    """x, y, width and height in unbinned pixels; all zero for the whole sensor."""
    mirror: float = 0.0
    """The xi of Mei's unified model; 0 is a pinhole."""
    rectification: tuple[float, ...] = ()
    """From this camera's frame to that of its rectified images."""
    as_published: Mapping[str, object] | None = field(default=None, compare=False, repr=False)
    """If this came from a `CameraInfo`, those of its fields that the above do not repeat."""

    def __post_init__(self) -> None:
        model = str(self.model).strip().lower()
        object.__setattr__(self, "model", model := _SYNONYMS.get(model, model))
        if model not in _MOST_COEFFICIENTS:
            known = ", ".join(_MOST_COEFFICIENTS)
            raise InputError(f"the distortion model '{model}' is not one of {known}")
        if len(self.matrix) != 9 or len(self.projection) not in (0, 12):
            raise InputError(
                "the camera matrix needs 9 values and the projection matrix 12, with decimal "
                f"points; they have {len(self.matrix)} and {len(self.projection)}"
            )
        if not all(
            map(
                math.isfinite,
                (
                    self.mirror,
                    *self.matrix,
                    *self.distortion,
                    *self.projection,
                    *self.rectification,
                ),
            )
        ):
            raise InputError("the calibration holds a value that is NaN or infinite")
        if min(self.matrix[0], self.matrix[4]) <= 0 or min(self.binning) < 1:
            raise InputError("the focal lengths and binning must be positive")
        if self.mirror < 0:
            raise InputError(f"the mirror parameter xi must not be negative, not {self.mirror:g}")
        # Drivers label eight rational coefficients plumb_bob, and OpenCV pads with zeros.
        most = 8 if model == "plumb_bob" else _MOST_COEFFICIENTS[model]
        if any(self.distortion[most:]):
            raise InputError(
                f"{model} takes {_MOST_COEFFICIENTS[model]} distortion coefficients, not more"
            )
        first, second = (*self.distortion, 0.0, 0.0)[:2]
        if model == "double_sphere" and not (first > -1 and 0 <= second <= 1):
            raise InputError("the double sphere model needs xi above -1, and alpha from 0 to 1")
        if model == "eucm" and not (0 <= first <= 1 and second > 0):
            raise InputError("EUCM needs alpha from 0 to 1, and a positive beta")

    @classmethod
    def from_camera_info(cls, info: CameraInfo) -> "Intrinsics | None":
        """Convert a ROS 1 or ROS 2 message; None means that the camera is uncalibrated."""
        k, d, r, p = (
            tuple(map(float, getattr(info, name if hasattr(info, "k") else name.upper())))
            for name in "kdrp"
        )
        if k[0] == 0:
            return None
        region = info.roi
        roi = region.x_offset, region.y_offset, region.width, region.height
        return cls(
            size=(int(info.width), int(info.height)),
            matrix=k,
            model=info.distortion_model,
            distortion=d,
            projection=p,
            binning=(max(info.binning_x, 1), max(info.binning_y, 1)),
            roi=roi,
            rectification=r,
            as_published={
                "distortion_model": info.distortion_model,
                "binning_x": info.binning_x,
                "binning_y": info.binning_y,
                "do_rectify": bool(region.do_rectify),
            },
        )

    @property
    def image_size(self) -> tuple[int, int]:
        """Width and height of the images that this describes, after ROI and binning."""
        width, height = self.roi[2:] if all(self.roi[2:]) else self.size
        return width // self.binning[0], height // self.binning[1]

    @property
    def fits_camera_info(self) -> bool:
        """Whether ROS has a name for this lens model."""
        return not self.mirror and self.model not in ("double_sphere", "eucm")

    def rectified(self) -> "Intrinsics":
        """Return the calibration of this camera's undistorted images."""
        matrix, rows = self.matrix, self.projection
        if not self.fits_camera_info:
            raise InputError(
                "this lens model does not say how images were rectified; unset rectified"
            )
        if any(rows[:1]):
            matrix = (*rows[0:3], *rows[4:7], *rows[8:11])
        return replace(self, matrix=matrix, model="plumb_bob", distortion=(), rectification=())

    @property
    def doubt(self) -> str:
        """Say why the camera matrix is unlikely to be of an image of this size, if it is."""
        (fx, _, cx, below, fy, cy, *last), (width, height) = self.matrix, self.size
        if not min(self.size) > 0:
            return ""
        if below or any(last[:2]):
            problem = "it has values below its diagonal, as if it were transposed"
        elif fx < _SHORTEST_FOCAL * width or fy < _SHORTEST_FOCAL * height:
            problem = f"its focal length of {min(fx, fy):g} is too short to be in pixels"
        elif max(abs(cx / width - 0.5), abs(cy / height - 0.5)) > _FURTHEST_CENTRE:
            problem = f"its centre is at ({cx:g}, {cy:g}), as if it were of another resolution"
        elif max(fx / fy, fy / fx) > _MOST_ASPECT:
            problem = f"its focal lengths {fx:g} and {fy:g} are far apart"
        else:
            return ""
        return f"the calibration's camera matrix hardly fits a {width} x {height} image: {problem}"

    def check_fits(self, shape: tuple[int, ...], name: str = "image") -> None:
        width, height = self.image_size
        if (width, height) != (shape[1], shape[0]):
            raise ImageError(
                f"the calibration is for {width} x {height} but the {name} is "
                f"{shape[1]} x {shape[0]}"
            )
