"""From the camera's odometry to that of the robot's base, without a jump at any restart."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TransformError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.core.results import Odometry
from feature_tracker.core.transforms import plain_frame
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.poses import (
    OPTICAL_IN_BODY,
    adjoint,
    inverted,
    pose_of,
    rigid,
    step_at,
    twist_of,
    vector_of,
)
from feature_tracker.io.sinks.report import BaseMotion
from feature_tracker.io.sources.transforms import DATASET_FRAMES
from feature_tracker.runtime.levelling import GravityAverage, levelling_rotation
from feature_tracker.runtime.stream_parameters import OdometryStreamParameters
from feature_tracker.runtime.transform_tree import TransformTree
from feature_tracker.trackers.odometry.path import Drift
from feature_tracker.trackers.tuning import USUAL_STEP

_MIN_COVARIANCE = 1e-9 * np.eye(6)
"""Consumers invert covariances, so none that is given out is singular."""
_IN_PLANE = np.array([1.0, 1, 0, 0, 0, 1])
_LEVELLING_RATE = 0.3
"""In rad/s, at which a better estimate of gravity tilts `odom` once poses have been given out."""
_LONGEST_GAP = 600.0
"""In seconds. A longer gap between two stamps is more likely a change of the clock."""
_TRAIL_STEP = 0.02
"""The metres or radians by which a pose must differ from the last one to join the trail."""


class BaseOdometry:
    """Places the base in `odom`, from the camera's pose since the first image, and its mount."""

    def __init__(self, tree: TransformTree, warn: Callable[[str, str], None]) -> None:
        self._tree, self._warn = tree, warn
        self._run_start: Floats = np.eye(4)
        """The camera's pose when the tracker last started, in the frame of the very first image."""
        self._camera: Floats = np.eye(4)
        self._origin: Floats = np.eye(4)
        """The frame of the very first image in `odom`."""
        self._level: Floats = np.eye(3)
        """The rotation by which gravity has levelled `odom` so far."""
        self.gravity: GravityAverage | None = GravityAverage()
        """It is None after `set_pose`, since a given pose already says which way is up."""
        self._drift = Drift()
        self._trail: deque[tuple[int, Floats]] = deque()
        self._wanted: tuple[Floats, Floats] | None = None
        self._given: tuple[Floats, Floats] | None = None
        """The last pose that was set for the base, and the camera's pose at that moment."""
        self._latest: BaseMotion | None = None
        self._mount: Floats = np.eye(4)
        self._static_changes, self._time = 0, 0.0

    def set_pose(self, pose: Floats, covariance: Floats) -> None:
        """Say where the base was at the latest image, or where it will be at the first one."""
        self._wanted, self.gravity = (pose, covariance), None

    def update(
        self, frame: FrameSet, odometry: Odometry, started: bool, options: OdometryStreamParameters
    ) -> BaseMotion | None:
        """Return the base's motion, or None if its mount is not known.

        `started` says that the tracker began anew with this frame.
        """
        dt = frame.time - self._time if frame.time > self._time else USUAL_STEP
        self._run_start = self._camera if started else self._run_start
        before, self._camera, self._time = self._camera, self._run_start @ odometry.pose, frame.time
        if self.gravity:
            self.gravity.add(frame, odometry, self._camera[:3, :3], dt)
        camera_frame = plain_frame(frame.frame_id) or DATASET_FRAMES["image"]
        base_frame = options.base_frame or self._tree.static_root(camera_frame, options.odom_frame)
        try:
            mount = self._tree.lookup(base_frame, camera_frame, frame.stamp_ns)
        except TransformError as error:
            self._warn("mount", f"there is no odometry of the base: {error}")
            return None

        is_first = self._anchor(before, mount, base_frame, base_frame == camera_frame, started)
        if self.gravity and self.gravity.up is not None and not options.planar:
            self._tilt(self.gravity.up, math.inf if is_first else _LEVELLING_RATE * dt)
        pose = self._origin @ self._camera @ inverted(mount)
        # The step is taken through both mounts, so that a camera may pan and tilt on the base.
        twist = twist_of(self._mount @ step_at(odometry.velocity, dt) @ inverted(mount), dt)
        twist_covariance = adjoint(mount) @ odometry.velocity_covariance @ adjoint(mount).T
        if options.planar:
            to_body = inverted(OPTICAL_IN_BODY) if base_frame == camera_frame else np.eye(4)
            pose, twist, twist_covariance = _flattened(pose, twist, twist_covariance, to_body)
            self._origin = pose @ mount @ inverted(self._camera)
        if self._trail:
            last_stamp, last_pose = self._trail[-1]
            gap = min((frame.stamp_ns - last_stamp) / NANOSECONDS, _LONGEST_GAP) if started else 0
            spread = twist_covariance * max(dt, gap) ** 2
            self._drift.add(last_pose, pose, spread, odometry.visible or started)
        self._mount = mount
        self._extend_trail(frame.stamp_ns, pose, options.path_length)
        kept = np.outer(_IN_PLANE, _IN_PLANE) if options.planar else 1
        self._latest = BaseMotion(
            options.odom_frame,
            base_frame,
            pose,
            kept * self._drift.covariance + _MIN_COVARIANCE,
            twist,
            symmetrised(twist_covariance) + _MIN_COVARIANCE,
            tuple(self._trail),
            self._tree.parent_of(base_frame),
        )
        return self._latest

    def _anchor(
        self, before: Floats, mount: Floats, base_frame: str, is_camera: bool, started: bool
    ) -> bool:
        """Place `odom` anew where that is due, and return whether the base is a new one.

        `before` is the camera's pose at the frame before.
        """
        is_first = self._latest is None or self._latest.base_frame != base_frame
        if is_first and self._latest:
            old = self._latest.base_frame
            self._warn(
                "base",
                f"the base is now '{base_frame}' in place of '{old}', so the pose jumps; "
                "set base_frame to keep to one frame",
            )
        if is_first:  # `odom` begins where this base was at the very first image, or was set to be
            pose, camera = self._given or (OPTICAL_IN_BODY if is_camera else np.eye(4), np.eye(4))
            self._origin = pose @ mount @ inverted(camera)
            self._mount, self._level = mount, np.eye(3)
            self._trail.clear()
        elif started or self._static_changes != self._tree.static_changes:
            # The tracker has not seen this change of the mount, so it is no motion of the base.
            self._origin = self._trail[-1][1] @ mount @ inverted(before)
            self._mount = mount
        self._static_changes = self._tree.static_changes
        if self._wanted:
            (pose, covariance), self._wanted, self._drift = self._wanted, None, Drift()
            self._origin = pose @ self._mount @ inverted(before)
            self._given, self._drift.covariance = (pose, before), covariance
            self._trail.clear()
        return is_first

    def _tilt(self, up: Floats, most: float) -> None:
        """Turn `odom` about its origin towards level, by at most so many radians."""
        wanted = levelling_rotation(self._level.T @ self._origin[:3, :3] @ up)
        lacking = vector_of(rigid(wanted @ self._level.T))
        if (angle := math.hypot(*lacking)) > 1e-9:
            turn = pose_of(lacking * min(most / angle, 1))
            self._origin, self._level = turn @ self._origin, turn[:3, :3] @ self._level

    def _extend_trail(self, stamp_ns: int, pose: Floats, length: int) -> None:
        """The trail always ends with the latest pose, which stays if the base has moved enough."""
        trail = self._trail
        if len(trail) > 1 and np.abs(trail[-1][1] - trail[-2][1]).max() < _TRAIL_STEP:
            trail.pop()
        trail.append((stamp_ns, pose))
        while len(trail) > length:
            trail.popleft()


def _flattened(
    pose: Floats, twist: Floats, covariance: Floats, to_body: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return a pose, a twist and its covariance without height, roll and pitch.

    `to_body` is the pose, in the base, of a frame with x ahead and z up.
    """
    body = pose @ to_body
    flat = pose_of(np.array([*body[:2, 3], 0, 0, 0, math.atan2(body[1, 0], body[0, 0])]))
    keep = adjoint(to_body) * _IN_PLANE @ adjoint(to_body).T
    return flat @ inverted(to_body), keep @ twist, keep @ covariance @ keep.T
