"""One or two cameras, their mount, and the IMU's."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from feature_tracker.core.arrays import Floats
from feature_tracker.core.depth_mounts import DepthMount, OtherCamera
from feature_tracker.core.errors import InputError
from feature_tracker.core.intrinsics import CameraInfo, Intrinsics

ONE_CAMERA = "the calibration has only one camera"
SHORTEST_BASELINE = 1e-6
_USUAL_BASELINES = 0.003, 2.5
"""In metres, from an endoscope's to a lorry's."""
ROTATION_SLACK = 0.02
"""By which a rotation that was typed with few digits may fail to be orthonormal."""


@dataclass(frozen=True)
class Calibration:
    """Make one with `read_calibration`, `from_camera_info` or `pinhole`. Its fields are internal.

    A fault of the second camera or the IMU is only noted, since the first camera serves alone.
    """

    left: Intrinsics
    right: Intrinsics | None = None
    rotation: tuple[float, ...] = ()
    """With `translation`, it takes a point from the left optical frame to the right one."""
    translation: tuple[float, ...] = ()
    why_no_right: str = ONE_CAMERA
    camera_from_imu: tuple[float, ...] = ()
    """Empty where it is not known; the axes are then taken to be the camera's."""
    time_shift: float = 0.0
    """Seconds that an image's stamp needs, to be on the IMU's clock."""
    why_no_imu: str = ""
    imu_position: tuple[float, ...] = (0.0, 0.0, 0.0)
    """In the left optical frame. Tracking does not need it; a dataset's transforms do."""
    is_sign_open: bool = False
    """Whether `translation` may point the wrong way, as it does in some drivers' `CameraInfo`."""
    unmounted_right: Intrinsics | None = None
    """A right camera whose baseline is zero, kept in case a parameter gives one."""
    depth: DepthMount | None = None
    """None for depth that covers the left image exactly, at any resolution."""

    @classmethod
    def pinhole(
        cls,
        size: tuple[int, int],
        focal_length: float,
        center: tuple[float, float] | None = None,
        baseline: float | None = None,
    ) -> "Calibration":
        """Describe undistorted images of this width and height; with metres, a rectified pair."""
        width, height = _numbers(size, 2, "size, the width and height")
        (focal,) = _numbers(focal_length, 1, "focal_length")
        middle = (width - 1) / 2, (height - 1) / 2
        x, y = _numbers(middle if center is None else center, 2, "center")
        lens = Intrinsics((int(width), int(height)), (focal, 0, x, 0, focal, y, 0, 0, 1))
        if baseline is None:
            return cls(lens)
        (metres,) = _numbers(baseline, 1, "baseline")
        return cls(lens).with_right(lens, np.eye(3), (-metres, 0, 0))

    @classmethod
    def from_camera_info(cls, left: CameraInfo, right: CameraInfo | None = None) -> "Calibration":
        """Convert one `sensor_msgs/CameraInfo`, or the two of a stereo pair."""
        first = Intrinsics.from_camera_info(left)
        second = None if right is None else Intrinsics.from_camera_info(right)
        if first is None or (right is not None and second is None):
            side = "left" if first is None else "right"
            raise InputError(f"the {side} CameraInfo is of an uncalibrated camera: K[0] is 0")
        return replace(cls.of_cameras(first, second), is_sign_open=True)

    @classmethod
    def of_cameras(cls, left: Intrinsics, right: Intrinsics | None) -> "Calibration":
        """Join two cameras by their rectifying rotations R and projections P, as ROS does."""
        if right is None:
            return cls(left)
        try:
            first, second = _rectifying(left), _rectifying(right)
            origins = _rectified_origin(left), _rectified_origin(right)
        except InputError as error:
            return cls(left, why_no_right=str(error))
        # Some drivers repeat the baseline in both projections.
        shift = origins[1] - origins[0] * (not np.allclose(*origins))
        hint = "; the right camera's P[3] must be -fx times the baseline in metres, or set baseline"
        return cls(left).with_right(right, second.T @ first, second.T @ shift, hint)

    @property
    def image_size(self) -> tuple[int, int]:
        """Width and height of the left camera's images."""
        return self.left.image_size

    @property
    def baseline(self) -> float:
        """Metres between the two cameras; 0 for one."""
        return math.hypot(*self.translation)

    @property
    def doubts(self) -> list[str]:
        """Why its cameras may be wrong. A sensor that was cropped off-centre is also doubted."""
        doubts = [camera.doubt for camera in (self.left, self.right) if camera and camera.doubt]
        least, most = _USUAL_BASELINES
        if self.right and not least <= self.baseline <= most:
            likely = "P[3] lacks the factor fx" if self.baseline < least else "it is not in metres"
            doubts.append(
                f"the stereo baseline is {self.baseline:.3g} m, as if {likely}, and every distance "
                "scales with it; correct the calibration, or set a node's parameter baseline"
            )
        return doubts

    def with_imu(self, camera_from_imu: ArrayLike, time_shift: float = 0.0) -> "Calibration":
        """Return a copy with the IMU's mount: 3 x 3 or 4 x 4, as Kalibr's `T_cam_imu`."""
        values = _numbers(camera_from_imu, None, "the IMU's mount")
        if len(values) not in (9, 16):
            raise InputError(f"the IMU's mount must be 3 x 3 or 4 x 4, not {len(values)} numbers")
        side = math.isqrt(len(values))
        turn = _rotation(np.reshape(values, (side, side))[:3, :3], "the IMU's mount")
        (shift,) = _numbers(time_shift, 1, "the time shift")
        mounted = replace(self, camera_from_imu=_flat(turn), time_shift=shift, why_no_imu="")
        return replace(mounted, imu_position=values[3:12:4]) if side == 4 else mounted

    def with_depth(
        self, depth_camera: "Calibration", camera_from_depth: ArrayLike
    ) -> "Calibration":
        """Return a copy for depth that is not registered to the image.

        `depth_camera` describes the depth image. `camera_from_depth` is 4 x 4, in metres, and maps
        the depth camera's optical frame into the left one. Raises an `InputError` for a bad mount.
        """
        if not isinstance(depth_camera, Calibration):
            raise InputError(
                f"depth_camera must be a Calibration, not {type(depth_camera).__name__}"
            )
        mount = np.reshape(_numbers(camera_from_depth, 16, "the depth camera's mount"), (4, 4))
        back = np.eye(4)
        back[:3, :3] = _rotation(mount[:3, :3], "the depth camera's mount").T
        back[:3, 3] = -back[:3, :3] @ mount[:3, 3]
        return replace(self, depth=OtherCamera(depth_camera.left, _flat(back)))

    def with_right(
        self, right: Intrinsics, rotation: Floats, translation: ArrayLike, hint: str = ""
    ) -> "Calibration":
        turn = _rotation(rotation, "the right camera's mount")
        shift = _numbers(translation, 3, "the right camera's place")
        if math.hypot(*shift) < SHORTEST_BASELINE:
            why = f"the stereo baseline is zero{hint}"
            return replace(self, unmounted_right=right, rotation=_flat(turn), why_no_right=why)
        return replace(self, right=right, rotation=_flat(turn), translation=shift, why_no_right="")

    def sized(self, shape: tuple[int, ...]) -> "Calibration":
        """Return the calibration with this image's size, if it states none of its own."""
        if any(self.left.size):
            return self
        left, right = (
            lens and replace(lens, size=(shape[1], shape[0])) for lens in (self.left, self.right)
        )
        assert left
        return replace(self, left=left, right=right)

    def with_baseline(self, metres: float) -> "Calibration":
        """Return a copy whose cameras are this far apart. One camera alone stays as it is."""
        if (right := self.right or self.unmounted_right) is None:
            return self
        across = (
            np.array(self.translation) / self.baseline if self.right else -_rectifying(right)[0]
        )
        return self.with_right(right, np.reshape(self.rotation, (3, 3)), metres * across)

    def rectified(self) -> "Calibration":
        """Return the calibration of the images after undistortion and rectification."""
        changed = replace(self, left=self.left.rectified())
        if self.right is None and not self.camera_from_imu:
            return changed
        first = _rectifying(self.left)
        if self.camera_from_imu:
            mount = first @ np.reshape(self.camera_from_imu, (3, 3))
            changed = changed.with_imu(mount, self.time_shift)
        if self.right is None:
            return changed
        second = _rectifying(self.right)
        turn = second @ np.reshape(self.rotation, (3, 3)) @ first.T
        return changed.with_right(self.right.rectified(), turn, second @ self.translation)


def _numbers(values: ArrayLike, count: int | None, name: str) -> tuple[float, ...]:
    try:
        numbers = _flat(np.array(values, float))
    except (TypeError, ValueError):
        numbers = (math.nan,)
    if not all(map(math.isfinite, numbers)) or count not in (None, len(numbers)):
        wanted = "a finite number" if count == 1 else f"{count or 'all'} finite numbers"
        raise InputError(f"{name} must be {wanted}, not {' '.join(repr(values).split()):.60}")
    return numbers


def _flat(values: Floats) -> tuple[float, ...]:
    return tuple(values.ravel().tolist())


def _rotation(matrix: Floats, name: str) -> Floats:
    """Return the nearest rotation, if it is near."""
    off = np.abs(matrix @ matrix.T - np.eye(3)).max()
    if not off < ROTATION_SLACK or np.linalg.det(matrix) < 0:
        raise InputError(f"{name} is no rotation: it stretches or mirrors")
    u, _, vt = np.linalg.svd(matrix)
    result: Floats = u @ vt
    return result


def _rectifying(camera: Intrinsics) -> Floats:
    if len(camera.rectification) != 9 or not any(camera.rectification):
        return np.eye(3)
    return _rotation(np.reshape(camera.rectification, (3, 3)), "the rectification matrix R")


def _rectified_origin(camera: Intrinsics) -> Floats:
    """Return t of the projection K [I | t]."""
    rows = np.reshape(camera.projection or np.zeros(12), (3, 4))
    if np.linalg.det(rows[:, :3]) == 0:
        return np.zeros(3)
    result: Floats = np.linalg.solve(rows[:, :3], rows[:, 3])
    return result
