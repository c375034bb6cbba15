"""What is known of a camera, as plain numbers. `geometry.camera` computes with them."""

import math
from dataclasses import dataclass, replace

from feature_tracker.core.errors import ImageError, InputError

_MOST_COEFFICIENTS = {"plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}


_SYNONYMS = {"": "plumb_bob", "none": "plumb_bob", "fisheye": "equidistant"}


@dataclass(frozen=True)
class Calibration:
    """What `sensor_msgs/CameraInfo` holds. Matrices are flattened row by row."""

    size: tuple[int, int]
    matrix: tuple[float, ...]
    model: str = "plumb_bob"
    distortion: tuple[float, ...] = ()
    projection: tuple[float, ...] = ()
    binning: tuple[int, int] = (1, 1)
    roi: tuple[int, int, int, int] = (0, 0, 0, 0)
    """x, y, width and height in unbinned pixels; all zero for the whole sensor."""
    mirror: float = 0.0
    """The xi of Mei's unified model; 0 is a pinhole."""

    def __post_init__(self) -> None:
        model = str(self.model).strip().lower()
        object.__setattr__(self, "model", model := _SYNONYMS.get(model, model))
        if model not in _MOST_COEFFICIENTS:
            known = ", ".join(_MOST_COEFFICIENTS)
            raise InputError(f"the distortion model '{model}' is not one of {known}")
        if len(self.matrix) != 9 or len(self.projection) not in (0, 12):
            raise InputError("the camera matrix needs 9 values, and the projection matrix 12")
        if not all(
            map(math.isfinite, (self.mirror, *self.matrix, *self.distortion, *self.projection))
        ):
            raise InputError("the calibration holds a value that is NaN or infinite")
        if min(self.matrix[0], self.matrix[4]) <= 0 or min(self.binning) < 1:
            raise InputError("the focal lengths and binning must be positive")
        if self.mirror < 0:
            raise InputError(f"the mirror parameter xi must not be negative, not {self.mirror:g}")
        # Drivers label eight rational coefficients plumb_bob, and OpenCV pads with zeros.
        most = 4 if model == "equidistant" else 8
        if any(self.distortion[most:]):
            raise InputError(f"{model} takes {_MOST_COEFFICIENTS[model]} coefficients, not more")

    @property
    def image_size(self) -> tuple[int, int]:
        """Width and height of the images that this describes, after ROI and binning."""
        width, height = self.roi[2:] if all(self.roi[2:]) else self.size
        return width // self.binning[0], height // self.binning[1]

    def rectified(self) -> "Calibration":
        """Return the calibration of this camera's undistorted images."""
        matrix, rows = self.matrix, self.projection
        if self.mirror:
            raise InputError("Mei's model does not say how images were rectified; unset rectified")
        if any(rows[:1]):
            matrix = (*rows[0:3], *rows[4:7], *rows[8:11])
        return replace(self, matrix=matrix, model="plumb_bob", distortion=())

    def check_fits(self, shape: tuple[int, ...]) -> None:
        width, height = self.image_size
        if (width, height) != (shape[1], shape[0]):
            raise ImageError(
                f"the calibration is for {width} x {height} but the image is "
                f"{shape[1]} x {shape[0]}"
            )
