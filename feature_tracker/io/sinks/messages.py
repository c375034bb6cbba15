"""Reports as the fields of ROS messages. Nodes and bags both fill theirs from these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, where
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.core.results import FigureTrack, Objects, Odometry, PointTracks
from feature_tracker.geometry.camera import Normalized
from feature_tracker.geometry.plane_pose import PlanePose
from feature_tracker.io.sinks.report import Report

_NO_POINTS = PointTracks.empty()
_CLOUD_FIELDS = "x", "y", "z", "id", "sigma", "quality"
_CLOUD_POINT = np.dtype([(name, "<u4" if name == "id" else "<f4") for name in _CLOUD_FIELDS])
_UINT32, _FLOAT32 = 6, 7  # as sensor_msgs/PointField numbers them


@dataclass(frozen=True)
class Message:
    """A ROS message's type and fields, free of any ROS library."""

    kind: str
    """Such as "std_msgs/Header"."""
    fields: Mapping[str, object]
    """Numbers, text, flat arrays of the field's own type, messages, or lists of messages."""


def header(frame: FrameSet) -> Message:
    return header_of(frame.stamp_ns, frame.frame_id)


def header_of(stamp_ns: int, frame_id: str) -> Message:
    seconds, nanoseconds = divmod(stamp_ns, NANOSECONDS)
    stamp = Message("builtin_interfaces/Time", {"sec": seconds, "nanosec": nanoseconds})
    return Message("std_msgs/Header", {"stamp": stamp, "frame_id": frame_id})


def tracks_message(report: Report) -> Message:
    """Return what a node publishes on `~/tracks`."""
    result = report.result
    if isinstance(result, PointTracks | Odometry):
        return _point_tracks(report, report.points)
    if isinstance(result, FigureTrack):
        return _figure_track(report, result)
    return _object_tracks(report, result)


def tracks_3d_message(report: Report) -> Message:
    """Return what a node publishes on `~/tracks_3d`."""
    points = report.points
    fields = {
        "header": header(report.frame),
        "id": points.ids.astype(np.uint64),
        "point": _singles(points.points_3d),
        "point_covariance": points.covariances_3d.flatten(),
        "right_position": _singles(points.right_positions),
        "right_position_covariance": _singles(points.right_covariances),
        "right_normalized_position": _singles(report.right_rays),
    }
    return Message("feature_tracker/Tracks3D", fields)


def cloud_message(report: Report) -> Message:
    """Return what a node publishes on `~/cloud`: the tracks that have a point in space."""
    points = report.points
    rows = where(np.isfinite(points.points_3d[:, 2]))
    cloud = np.empty(len(rows), _CLOUD_POINT)
    cloud["x"], cloud["y"], cloud["z"] = points.points_3d[rows].T
    cloud["id"], cloud["quality"] = points.ids[rows], points.quality[rows]
    cloud["sigma"] = np.sqrt(points.covariances_3d[rows].trace(axis1=1, axis2=2))
    layout = [
        {
            "name": name,
            "offset": 4 * k,
            "datatype": _UINT32 if name == "id" else _FLOAT32,
            "count": 1,
        }
        for k, name in enumerate(_CLOUD_FIELDS)
    ]
    fields = {
        "header": header(report.frame),
        "height": 1,
        "width": len(rows),
        "fields": [Message("sensor_msgs/PointField", field) for field in layout],
        "is_bigendian": False,
        "point_step": cloud.itemsize,
        "row_step": cloud.nbytes,
        "data": cloud.view(np.uint8),
        "is_dense": True,
    }
    return Message("sensor_msgs/PointCloud2", fields)


def _figure_track(report: Report, figure: FigureTrack) -> Message:
    joints = [
        {
            "name": name,
            "parent": figure.parents.get(name, ""),
            "position": _singles(position),
            "velocity": _singles(figure.velocities[name]),
            "covariance": _singles(figure.covariances[name]),
            "angle": _single(figure.angles.get(name, 0.0)),
            "normalized": _normalized_point(report.normalized, row),
        }
        for row, (name, position) in enumerate(figure.joints.items())
    ]
    hypotheses = [
        {
            "weight": _single(item.weight),
            "positions": _singles(np.array(list(item.joints.values()))),
        }
        for item in figure.hypotheses
    ]
    fields = {
        "header": header(report.frame),
        "status": int(figure.status),
        "quality": _single(figure.quality),
        "age": figure.age,
        "joints": [Message("feature_tracker/Joint", fields) for fields in joints],
        "hypotheses": [
            Message("feature_tracker/FigureHypothesis", fields) for fields in hypotheses
        ],
    }
    return Message("feature_tracker/FigureTrack", fields)


def _object_tracks(report: Report, tracks: Objects) -> Message:
    objects = [
        {
            "id": track.id,
            "status": int(track.status),
            "quality": _single(track.quality),
            "age": track.age,
            "box": _singles(track.box),
            "center": _singles(track.center),
            "velocity": _singles(track.velocity),
            "covariance": _singles(track.covariance),
            "corners": _singles(track.corners),
            "normalized": _normalized_point(report.normalized, row),
            "homography": _optional(track.homography, np.float64),
            "corner_covariance": _optional(track.corner_covariance, np.float64),
            "points": _point_tracks(report, track.points or _NO_POINTS),
            "motion_points": _optional(track.motion_points, np.uint32),
        }
        for row, track in enumerate(tracks)
    ]
    fields = {
        "header": header(report.frame),
        "image_width": report.frame.image.shape[1],
        "image_height": report.frame.image.shape[0],
        "objects": [Message("feature_tracker/ObjectTrack", fields) for fields in objects],
    }
    return Message("feature_tracker/ObjectTracks", fields)


def _normalized_point(normalized: Normalized, row: int) -> Message:
    fields = {
        "valid": bool(normalized.valid[row]),
        "position": _singles(normalized.positions[row]),
        "velocity": _singles(normalized.velocities[row]),
        "covariance": _singles(normalized.covariances[row]),
    }
    return Message("feature_tracker/NormalizedPoint", fields)


def _point_tracks(report: Report, tracks: PointTracks) -> Message:
    normalized = report.normalized if tracks is report.points else report.normalize(tracks)
    fields = {
        "header": header(report.frame),
        "id": tracks.ids.astype(np.uint64),
        "position": _singles(tracks.positions),
        "velocity": _singles(tracks.velocities),
        "position_covariance": _singles(tracks.covariances),
        "quality": _singles(tracks.quality),
        "age": tracks.age.astype(np.uint32),
        "status": tracks.status,
        "tqi": _singles(tracks.tqi),
        "normalized_valid": normalized.valid,
        "normalized_position": _singles(normalized.positions),
        "normalized_velocity": _singles(normalized.velocities),
        "normalized_covariance": _singles(normalized.covariances),
    }
    return Message("feature_tracker/PointTracks", fields)


def pose_message(frame: FrameSet, pose: PlanePose) -> Message:
    uncertain = uncertain_pose(pose.position, pose.rotation.as_quat(), pose.covariance)
    return Message(
        "geometry_msgs/PoseWithCovarianceStamped", {"header": header(frame), "pose": uncertain}
    )


def uncertain_pose(position: Floats, quaternion: Floats, covariance: Floats) -> Message:
    fields = {"pose": plain_pose(position, quaternion), "covariance": covariance.ravel()}
    return Message("geometry_msgs/PoseWithCovariance", fields)


def plain_pose(position: Floats, quaternion: Floats) -> Message:
    fields = {"position": xyz("Point", position), "orientation": xyz("Quaternion", quaternion)}
    return Message("geometry_msgs/Pose", fields)


def xyz(kind: str, values: Sequence[float] | Floats) -> Message:
    """Return a message of geometry_msgs whose fields are x, y, z and perhaps w."""
    return Message(f"geometry_msgs/{kind}", dict(zip("xyzw", map(float, values), strict=False)))


def _optional(values: Floats | None, kind: type[np.float64 | np.uint32]) -> Floats:
    return np.array([] if values is None else values, kind).ravel()


def _single(value: float) -> float:
    return float(np.float32(value))


def _singles(values: Floats) -> Floats:
    return values.astype(np.float32).ravel()
