"""A tracker's result, together with the frame and the camera that it belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feature_tracker.core.arrays import Floats, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Objects, PointTracks, StreamResult, as_points
from feature_tracker.geometry.camera import Camera, Normalized, camera_of


@dataclass(frozen=True)
class BaseMotion:
    """The robot's base in the odometry's frame, as `nav_msgs/Odometry` describes it."""

    odom_frame: str
    base_frame: str
    pose: Floats
    covariance: Floats
    """Of the position and of small rotations, in the axes of `odom_frame`."""
    twist: Floats
    """In the axes of `base_frame`."""
    twist_covariance: Floats
    trail: tuple[tuple[int, Floats], ...]
    """Stamps in nanoseconds and poses along the recent path, which end with this one."""
    other_parent: str | None
    """The parent that someone else's transform already gives the base, if any does."""

    @property
    def stamp_ns(self) -> int:
        return self.trail[-1][0]


@dataclass(frozen=True)
class Target:
    """The one object that a robot follows, in one frame."""

    id: int | None
    pose: Floats | None
    """4 x 4 in the optical frame, with x away from the camera and z up; None if not known."""
    status: str
    """A sentence for the user: what is followed, or what is waited for."""
    is_requested: bool = True
    """Whether the user has asked for a target, also if no object has been chosen yet."""


@dataclass(frozen=True)
class Report:
    """What the pipeline hands to the outputs for one frame."""

    frame: FrameSet
    result: StreamResult
    restarted: bool = False
    sensors: tuple[str, ...] = ()
    """The other sensors of the stream, whether or not this frame has them."""
    detected: bool = False
    """Whether the stream has a detector, so that tracks have a class and a score."""
    base: BaseMotion | None = None
    """With odometry, unless the camera's mount on the base is not known."""
    target: Target | None = None
    """The object that is followed; None unless the stream tracks objects."""

    @property
    def is_spatial(self) -> bool:
        return "right" in self.sensors or "depth" in self.sensors

    @property
    def objects(self) -> Objects:
        """The result of a stream of objects, and none for any other stream."""
        return self.result if isinstance(self.result, tuple) else ()

    @property
    def camera_pose(self) -> Floats | None:
        """The camera in the frame of the objects' `world_position`; None if that is not known."""
        return self.frame.pose if self.frame.fixed_frame else np.eye(4)

    @cached_property
    def right_rays(self) -> Floats:
        """The right matches in normalised coordinates; NaN where there is none."""
        calibration, positions = self.frame.calibration, self.points.right_positions
        rays, rows = np.full(positions.shape, np.nan), where(np.isfinite(positions[:, 0]))
        if calibration and calibration.right and len(rows):
            rays[rows] = camera_of(calibration.right).rays(positions[rows])
        return rays

    @property
    def camera(self) -> Camera | None:
        return camera_of(self.frame.lens) if self.frame.lens else None

    @cached_property
    def points(self) -> PointTracks:
        """The result as one row per point, box centre or joint."""
        return as_points(self.result)

    @cached_property
    def normalized(self) -> Normalized:
        """Those rows in normalised coordinates."""
        return self.normalize(self.points)

    def normalize(self, points: PointTracks) -> Normalized:
        camera = self.camera
        if camera is None or not len(points):
            return Normalized.invalid(len(points))
        return camera.normalize(points.positions, points.velocities, points.covariances)
