"""The one object that a robot follows or docks at: how it is chosen, and its pose."""

import math

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.detections import plain_class
from feature_tracker.core.errors import TargetError
from feature_tracker.core.parameters import number_rows
from feature_tracker.core.results import Objects, ObjectTrack, Status
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.plane_pose import PoseEstimator
from feature_tracker.geometry.poses import inverted, rigid
from feature_tracker.io.sinks.report import Report, Target
from feature_tracker.runtime.stream_parameters import ObjectStreamParameters

ANY_CLASS = "any"
_DOCK_IN_PLANE = np.array([[0.0, -1, 0], [0, 0, 1], [-1, 0, 0]])
"""Columns: x into the plane, y to its left and z to its top, in the axes of a `PlanePose`."""


class TargetSelector:
    """Chooses the object to follow, by id, class or pixel, and keeps it until the next request."""

    def __init__(self) -> None:
        self.id: int | None = None
        self._wanted_class = ""
        """The class of a request that has not found its object yet."""
        self._objects: Objects = ()
        self._parameters: tuple[int, str] = -1, ""
        self._has_appeared, self._measured_at = False, -math.inf
        self._plane: PoseEstimator | None = None

    def configure(self, stream: ObjectStreamParameters) -> None:
        """Take a parameter that has changed as a request. Its object need not be there yet."""
        (key, name), self._parameters = self._parameters, (stream.target_id, stream.target_class)
        if stream.target_id != key and stream.target_id >= 0:
            self._choose(stream.target_id)
        elif stream.target_class != name:
            self.select_class(stream.target_class)
        elif stream.target_id != key:
            self._choose(None)

    def forget_objects(self) -> None:
        """Note that the tracker has been reset, so that no request chooses one of its old ids."""
        self._objects = ()

    def select_id(self, key: int) -> None:
        if key not in (ids := [track.id for track in self._objects]):
            listing = ", ".join(map(str, ids)) or "none"
            raise TargetError(f"there is no object {key}; the ids are: {listing}")
        self._choose(key)

    def select_class(self, name: str) -> None:
        """Take the nearest object of a class, now or when one is seen. No name lets go."""
        self._choose(None)
        self._wanted_class = plain_class(name)
        self._seek_class()

    def select_pixel(self, x: float, y: float) -> None:
        """Take the nearest object that is seen, and whose box holds the pixel."""
        hit = [
            track
            for track in self._objects
            if track.visible and (np.abs((x, y) - track.center) <= track.box[2:] / 2).all()
        ]
        if not hit:
            raise TargetError(f"no object is seen at the pixel ({x:g}, {y:g})")
        # Without a distance, the smaller box is the one that could not be clicked elsewhere.
        self._choose(min(hit, key=lambda track: (_distance(track), track.box[2:].prod())).id)

    def update(self, report: Report, stream: ObjectStreamParameters) -> Target:
        self._objects = report.objects
        self._seek_class()
        if self.id is None:
            return Target(None, None, self._why_unchosen(), is_requested=bool(self._wanted_class))
        track = next((track for track in self._objects if track.id == self.id), None)
        if track is None:
            status = "has gone; choose another" if self._has_appeared else "has not been seen yet"
            return Target(self.id, None, f"object {self.id} {status}")
        self._has_appeared = True
        if (pose := self._pose_of(track, report, stream)) is None:
            return Target(self.id, None, f"object {self.id} {_why_no_pose(track, report, stream)}")
        return Target(self.id, pose, f"following object {self.id}")

    def _choose(self, key: int | None) -> None:
        self.id, self._wanted_class, self._plane = key, "", None
        self._has_appeared = any(track.id == key for track in self._objects)
        self._measured_at = -math.inf

    def _seek_class(self) -> None:
        if not (name := self._wanted_class):
            return
        fitting = [t for t in self._objects if t.visible and name in (ANY_CLASS, str(t.label))]
        if fitting:
            # Without a distance, the largest box is likeliest to be the nearest.
            self._choose(min(fitting, key=lambda t: (_distance(t), -t.box[2:].prod())).id)

    def _why_unchosen(self) -> str:
        if not self._wanted_class:
            return "no target is chosen; set target_class or target_id, or call ~/select_target"
        seen = sorted({str(t.label) for t in self._objects if t.visible and t.label is not None})
        others = f"; the classes in view are {', '.join(seen)}" if seen else ""
        return f"no object of the class '{self._wanted_class}' is seen{others}"

    def _pose_of(
        self, track: ObjectTrack, report: Report, stream: ObjectStreamParameters
    ) -> Floats | None:
        sizes, camera = number_rows("plane_size", stream.plane_size, 2), report.camera
        if sizes and camera and track.corner_covariance is not None:
            self._plane = self._plane or PoseEstimator(*sizes[0])
            return _dock_pose(self._plane, camera, track)
        if report.camera_pose is None or np.isnan(track.world_position[0]):
            return None
        if np.isfinite(track.center_3d[0]):
            self._measured_at = report.frame.time
        if report.frame.time - self._measured_at > stream.target_coast:
            return None
        view = inverted(report.camera_pose)
        up = view[:3, 2] if report.frame.fixed_frame else np.array([0.0, -1, 0])
        return _facing_away(view[:3] @ [*track.world_position, 1], up)


def _distance(track: ObjectTrack) -> float:
    return float(np.nan_to_num(np.linalg.norm(track.center_3d), nan=math.inf))


def _dock_pose(estimator: PoseEstimator, camera: Camera, track: ObjectTrack) -> Floats | None:
    if not track.visible or track.corner_covariance is None:
        return None
    if (plane := estimator.estimate(camera, track.corners, track.corner_covariance)) is None:
        return None
    return rigid(plane.rotation.as_matrix() @ _DOCK_IN_PLANE, plane.position)


def _facing_away(position: Floats, up: Floats) -> Floats:
    """Return a level pose at a point of the optical frame, whose x points away from the camera."""
    left = np.cross(up, position)
    if np.linalg.norm(left) < 1e-6:  # straight above or below, where any heading will do
        left = np.cross(up, np.eye(3)[np.abs(up).argmin()])
    left /= np.linalg.norm(left)
    return rigid(np.column_stack([np.cross(left, up), left, up]), position)


def _why_no_pose(track: ObjectTrack, report: Report, stream: ObjectStreamParameters) -> str:
    if not (report.is_spatial or stream.plane_size):
        return "has no position in metres; that needs depth, a right camera, or plane_size"
    if report.camera is None:
        return "has no position in metres, since there is no calibration"
    if not track.visible:
        return "is lost, and sought" if track.status == Status.LOST else "is hidden"
    if report.camera_pose is None:
        return f"has no position, since TF has no transform to '{report.frame.fixed_frame}'"
    return "is seen, but its depth is not measured"
