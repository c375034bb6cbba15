"""Objects in metres, and as vision_msgs has them, as the fields of ROS messages."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.results import ObjectTrack
from feature_tracker.core.transforms import Transform
from feature_tracker.geometry.poses import quaternion_of
from feature_tracker.io.sinks.messages import (
    Message,
    header,
    header_of,
    plain_pose,
    uncertain_pose,
    xyz,
)
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.transforms import transform_of

UNKNOWN_VARIANCE = 1e6
"""The variance of a coordinate that is not known. NaN would spread through a reader's filter."""
NO_ROTATION = np.array([0.0, 0, 0, 1])


@dataclass(frozen=True)
class Solid:
    """The box of an object that is seen, in the frame of its `world_position`."""

    track: ObjectTrack
    orientation: Floats
    """A quaternion. The box's axes are those of the optical frame."""
    size: Floats
    """Width, height and depth in metres. The depth is not seen, and taken as the shorter side."""


def placed_objects(report: Report) -> list[ObjectTrack]:
    """Return the objects whose position in metres is known."""
    return [track for track in report.objects if np.isfinite(track.world_position[0])]


def solids(report: Report) -> list[Solid]:
    camera, pose = report.camera, report.camera_pose
    if camera is None or pose is None:
        return []
    found, orientation = [], quaternion_of(pose)
    for track in placed_objects(report):
        if track.visible and (depth := (track.world_position - pose[:3, 3]) @ pose[:3, 2]) > 0:
            sides = track.box[2:] * depth / camera.focal_length
            found.append(Solid(track, orientation, np.append(sides, sides.min())))
    return found


def world_header(report: Report) -> Message:
    """Return the image's stamp with the frame of `world_position`."""
    return header_of(report.frame.stamp_ns, report.frame.fixed_frame or report.frame.frame_id)


def states_message(report: Report) -> Message:
    """Return what a node publishes on `~/states`."""
    objects = [
        {
            "id": track.id,
            "status": int(track.status),
            "quality": float(np.float32(track.quality)),
            "label": _class_of(track),
            "position": xyz("Point", track.world_position),
            "velocity": xyz("Vector3", track.world_velocity),
            "covariance": track.world_covariance.flatten(),
        }
        for track in placed_objects(report)
    ]
    fields = {
        "header": world_header(report),
        "objects": [Message("feature_tracker/ObjectState", fields) for fields in objects],
    }
    return Message("feature_tracker/ObjectStates", fields)


def detections_message(report: Report) -> Message:
    """Return what a node publishes on `~/tracked_detections`: the objects that are seen."""
    stamped = header(report.frame)
    detections = [_detection(track, stamped) for track in report.objects if track.visible]
    return Message("vision_msgs/Detection2DArray", {"header": stamped, "detections": detections})


def detections_3d_message(report: Report) -> Message:
    """Return the message of `~/tracked_detections_3d`: the visible objects with a position."""
    stamped = world_header(report)
    detections = [_detection_3d(solid, stamped) for solid in solids(report)]
    return Message("vision_msgs/Detection3DArray", {"header": stamped, "detections": detections})


def _detection(track: ObjectTrack, stamped: Message) -> Message:
    x, y, width, height = track.box.tolist()
    middle = Message("vision_msgs/Point2D", {"x": x + width / 2, "y": y + height / 2})
    box = {
        "center": Message("vision_msgs/Pose2D", {"position": middle, "theta": 0.0}),
        "size_x": width,
        "size_y": height,
    }
    fields = {
        "header": stamped,
        "results": [_hypothesis(track, track.center_3d, track.covariance_3d)],
        "bbox": Message("vision_msgs/BoundingBox2D", box),
        "id": str(track.id),
    }
    return Message("vision_msgs/Detection2D", fields)


def _detection_3d(solid: Solid, stamped: Message) -> Message:
    track = solid.track
    box = {
        "center": plain_pose(track.world_position, solid.orientation),
        "size": xyz("Vector3", solid.size),
    }
    fields = {
        "header": stamped,
        "results": [_hypothesis(track, track.world_position, track.world_covariance[:3, :3])],
        "bbox": Message("vision_msgs/BoundingBox3D", box),
        "id": str(track.id),
    }
    return Message("vision_msgs/Detection3D", fields)


def _hypothesis(track: ObjectTrack, position: Floats, spread: Floats) -> Message:
    """Return an object's class and pose. What is not known gets `UNKNOWN_VARIANCE`."""
    guess = {
        "class_id": _class_of(track),
        "score": float(track.quality) if track.score is None else track.score,
    }
    covariance = UNKNOWN_VARIANCE * np.eye(6)
    if np.isfinite(position[0]):
        covariance[:3, :3] = spread
    fields = {
        "hypothesis": Message("vision_msgs/ObjectHypothesis", guess),
        "pose": uncertain_pose(np.nan_to_num(position), NO_ROTATION, covariance),
    }
    return Message("vision_msgs/ObjectHypothesisWithPose", fields)


def _class_of(track: ObjectTrack) -> str:
    return "" if track.label is None else str(track.label)


def target_transform(report: Report, pose: Floats, child: str) -> Transform:
    """Return the target's pose as a child of the fixed frame, or else of the camera's."""
    frame = report.frame
    if frame.pose is None:
        return transform_of(frame.frame_id, child, pose, frame.stamp_ns)
    return transform_of(frame.fixed_frame, child, frame.pose @ pose, frame.stamp_ns)
