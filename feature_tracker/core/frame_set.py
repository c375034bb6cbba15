"""What the sensors say of one moment, in the one form that travels from a source to a tracker."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.calibration import ROTATION_SLACK, Calibration
from feature_tracker.core.depth_mounts import OtherCamera, SameView
from feature_tracker.core.detections import Detections
from feature_tracker.core.errors import ImageError, InputError, ParameterError, StampError
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.limits import FARTHEST_POSITION, check_image_size
from feature_tracker.core.transforms import Transform

NANOSECONDS = 10**9
SENSORS = ("right", "depth", "imu")
"""The fields of a frame set that come from other sensors."""


@dataclass(frozen=True, eq=False)
class FrameSet:
    """An image, with all that belongs to its moment."""

    image: Pixels
    """Grey or BGR."""
    stamp_ns: int = 0
    """As the source gave it, faults included. Outputs repeat it."""
    time: float = 0.0
    """Seconds on the tracker's clock, which only moves forward; the pipeline sets it."""
    index: int = 0
    """Counts from 0, and includes frames that could not be read."""
    frame_id: str = "camera"
    calibration: Calibration | None = None
    """From a source, the latest that it has. From the pipeline, one that fits `image` as it is."""
    right: Pixels | None = None
    depth: Floats | None = None
    """Metres along the optical axis; 0 and NaN mean none. The calibration places its pixels."""
    imu: Floats | None = None
    """The samples since the frame before: seconds after this frame's stamp, rad/s about x, y and z,
    and perhaps m/s^2 along them."""
    right_skew: float = 0.0
    """Seconds by which the stamp of `right` is later than that of `image`."""
    depth_skew: float = 0.0
    detections: tuple[Detections, ...] = ()
    """The runs of a detector that have arrived since the frame before."""
    sensor_frames: Mapping[str, str] = field(default_factory=dict)
    """The frame ids of the other sensors, by the names in `SENSORS`."""
    transforms: tuple[Transform, ...] = ()
    """A recording's transforms since the frame before."""
    depth_lens: Intrinsics | None = None
    """From a source, the `camera_info` of its depth."""
    topics: Mapping[str, str] = field(default_factory=dict)
    """The topics of `image` and of the other sensors, whose names can tell what they hold."""
    pose: Floats | None = None
    """4 x 4: maps the left optical frame into a fixed frame."""
    fixed_frame: str = ""
    """The id of that fixed frame, if the stream has one. It stays while `pose` is not known."""
    shared: dict[str, object] = field(default_factory=dict, init=False)
    """What one tracker has computed from `image`, for others that are given this frame set."""

    @property
    def lens(self) -> Intrinsics | None:
        """The calibration of `image` alone."""
        return self.calibration.left if self.calibration else None

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (self.image, self.right, self.depth) if part is not None)

    def checked(self) -> "FrameSet":
        """Return the frame set as a tracker reads it, or raise if none could."""
        image, time = _checked_image(self.image), checked_stamp(self.time)
        if self.calibration:
            self.calibration.left.check_fits(image.shape)
        right, depth = self.checked_right(), self.checked_depth()
        self.check_imu()
        if (
            image is self.image
            and time is self.time
            and right is self.right
            and depth is self.depth
        ):
            return self
        return replace(self, image=image, time=time, right=right, depth=depth)

    def checked_right(self) -> Pixels | None:
        if self.right is None:
            return None
        calibration = self._calibration_for("a right image")
        if calibration.right is None:
            raise ParameterError(f"the right image cannot be used: {calibration.why_no_right}")
        right = _checked_image(self.right, "right image")
        calibration.right.check_fits(right.shape, "right image")
        return right

    def checked_depth(self) -> Floats | None:
        if (depth := self.depth) is None:
            return None
        calibration = self._calibration_for("depth")
        if not isinstance(depth, np.ndarray) or depth.dtype.kind != "f":
            kind = getattr(depth, "dtype", type(depth).__name__)
            raise ImageError(
                f"depth must be a NumPy array of float metres, not {kind}; "
                "divide millimetres by 1000"
            )
        if depth.ndim < 2 or depth.shape[2:] not in ((), (1,)) or not depth.size:
            raise ImageError(f"the depth image must be H x W, not {depth.shape}")
        if isinstance(calibration.depth, OtherCamera):
            calibration.depth.lens.check_fits(depth.shape, "depth image")
        elif calibration.depth is None:
            SameView.resized(calibration.image_size, depth.shape)
        return depth if depth.ndim == 2 else depth[..., 0]

    def check_imu(self) -> None:
        if self.imu is not None and (why := self._calibration_for("a gyro").why_no_imu):
            raise ParameterError(f"the gyro cannot be used: {why}")

    def _calibration_for(self, sensor: str) -> Calibration:
        if self.calibration is None:
            raise ParameterError(f"{sensor} cannot be used without a calibration")
        return self.calibration


def gyro_rows(samples: ArrayLike, stamp: float) -> Floats:
    """Return rows of a stamp and three rates as a frame set holds them."""
    try:
        rows = np.array(samples, float)
    except (TypeError, ValueError):
        raise InputError("gyro must be rows of numbers: a stamp, and rad/s about x, y, z") from None
    if (rows.size and rows.shape[-1:] != (4,)) or rows.ndim > 2:
        raise InputError(f"gyro must be N x 4 (a stamp, and rad/s about x, y, z), not {rows.shape}")
    rows = rows.reshape(-1, 4)
    rows[:, 0] -= checked_stamp(stamp)
    return rows


def checked_pose(pose: ArrayLike) -> Floats:
    """Return a copy of a 4 x 4 rigid transform, or raise if it is none."""
    try:
        matrix = np.array(pose, float)
    except (TypeError, ValueError):
        raise InputError(f"pose must be a 4 x 4 matrix, not {type(pose).__name__}") from None
    if matrix.shape != (4, 4):
        raise InputError(f"pose must be a 4 x 4 matrix, not of the shape {matrix.shape}")
    if not (np.abs(matrix) < FARTHEST_POSITION).all():
        raise InputError("pose holds NaN or a huge number; leave it out while it is not known")
    turn = matrix[:3, :3]
    errors = np.abs(turn @ turn.T - np.eye(3)).max(), np.abs(matrix[3] - (0, 0, 0, 1)).max()
    if max(errors) > ROTATION_SLACK or np.linalg.det(turn) < 0:
        raise InputError("pose must be a rotation and a translation above the row 0, 0, 0, 1")
    return matrix


def _checked_image(image: object, name: str = "image") -> Pixels:
    if not isinstance(image, np.ndarray):
        raise ImageError(f"the {name} must be a uint8 NumPy array, not {type(image).__name__}")
    if image.dtype != np.uint8:
        raise ImageError(f"the {name} must be uint8, not {image.dtype}; scale it to 0..255 first")
    if image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,)):
        raise ImageError(f"the {name} must be H x W (grey) or H x W x 3 (BGR), not {image.shape}")
    check_image_size(image.shape[1], image.shape[0])
    return image[..., 0] if image.shape[2:] == (1,) else image


def checked_stamp(stamp: object) -> float:
    if not isinstance(stamp, numbers.Real) or not math.isfinite(stamp):
        raise StampError(f"the stamp must be a finite number of seconds, not {stamp!r}")
    return float(stamp)
