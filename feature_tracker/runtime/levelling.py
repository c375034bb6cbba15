"""Finds which way is up, from an accelerometer and the camera's own motion."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Odometry, Status

GRAVITY = 9.81  # m/s^2
_GRAVITY_SLACK = 0.3
"""A mean acceleration that is further than this share from gravity is a fault, and is ignored."""
_AVERAGED_SECONDS = 1.0
_LATEST_START = 5.0
"""After so many seconds levelling no longer begins, since it would tilt a long published path."""


class GravityAverage:
    """The mean specific force of the first second, less the acceleration that the images show."""

    def __init__(self) -> None:
        self.up: Floats | None = None
        """A unit vector in the first image's axes: by the first samples, and then by the mean."""
        self._age = self._seconds = 0.0
        self._sum, self._count = np.zeros(3), 0
        self._first_velocity: tuple[float, Floats] | None = None

    @property
    def is_final(self) -> bool:
        return self._seconds >= _AVERAGED_SECONDS or (self._age > _LATEST_START and not self._count)

    def add(self, frame: FrameSet, odometry: Odometry, orientation: Floats, dt: float) -> None:
        """Take in a frame's samples. `orientation` is the camera's, in the first image's axes."""
        self._age += dt
        if self.is_final:
            return
        self._seconds += dt if self._count else 0.0
        mount = frame.calibration.camera_from_imu if frame.calibration else ()
        if mount and frame.imu is not None and frame.imu.shape[1] >= 7:
            forces = frame.imu[np.isfinite(frame.imu[:, 4:7]).all(axis=1), 4:7]
            self._sum = self._sum + orientation @ np.reshape(mount, (3, 3)) @ forces.sum(axis=0)
            self._count += len(forces)
        if not self._count:
            return
        force = self._sum / self._count - self._acceleration(odometry, orientation)
        is_due = self.up is None or self.is_final
        if is_due and abs((size := np.linalg.norm(force)) / GRAVITY - 1) < _GRAVITY_SLACK:
            self.up = force / size

    def _acceleration(self, odometry: Odometry, orientation: Floats) -> Floats:
        """Return the camera's mean acceleration so far; zero while that is mostly noise."""
        if odometry.status != Status.TRACKED:
            return np.zeros(3)
        velocity = orientation @ odometry.velocity[:3]
        since, first = self._first_velocity = self._first_velocity or (self._age, velocity)
        span = self._age - since
        return (velocity - first) / span if span > _AVERAGED_SECONDS / 4 else np.zeros(3)


def levelling_rotation(up: Floats) -> Floats:
    """Return the rotation that takes `up` to z, and leaves the x axis its heading."""
    # What points straight up or down has no heading, but its underside or its top has one.
    ahead = np.array([1.0, 0, 0] if abs(up[0]) < 0.99 else [0, 0, -np.sign(up[0])])
    ahead -= (ahead @ up) * up
    ahead /= np.linalg.norm(ahead)
    return np.array([ahead, np.cross(up, ahead), up])
