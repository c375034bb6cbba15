"""Between ROS messages and the library's types. The `to_` functions are public."""

import array
import importlib
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError
from feature_tracker.core.results import FigureTrack, Hypothesis, ObjectTrack, PointTracks, Status
from feature_tracker.io.sinks.messages import Message


def to_point_tracks(message: Any, tracks_3d: Any = None) -> PointTracks:
    """Turn a `PointTracks` message, and its `Tracks3D`, back into the library's result."""
    spatial = {} if tracks_3d is None else _spatial(tracks_3d, message.header, list(message.id))
    return PointTracks(
        ids=message.id,
        positions=np.reshape(message.position, (-1, 2)),
        velocities=np.reshape(message.velocity, (-1, 2)),
        covariances=np.reshape(message.position_covariance, (-1, 2, 2)),
        quality=message.quality,
        age=message.age,
        status=message.status,
        tqi=message.tqi,
        **spatial,
    )


def to_object_tracks(message: Any, tracks_3d: Any = None) -> tuple[ObjectTrack, ...]:
    """The same for an `ObjectTracks` message."""
    tracks = tuple(
        ObjectTrack(
            id=track.id,
            box=track.box,
            center=track.center,
            velocity=track.velocity,
            covariance=np.reshape(track.covariance, (2, 2)),
            corners=np.reshape(track.corners, (4, 2)),
            quality=track.quality,
            status=Status(track.status),
            age=track.age,
            homography=np.reshape(track.homography, (3, 3)) if len(track.homography) else None,
            corner_covariance=np.reshape(track.corner_covariance, (8, 8))
            if len(track.corner_covariance)
            else None,
            motion_points=np.array(track.motion_points) if len(track.motion_points) else None,
            points=to_point_tracks(track.points) if len(track.points.id) else None,
        )
        for track in message.objects
    )
    if tracks_3d is None:
        return tracks
    spatial = _spatial(tracks_3d, message.header, [track.id for track in tracks])
    rows = zip(tracks, spatial["points_3d"], spatial["covariances_3d"], strict=True)
    return tuple(
        replace(track, center_3d=point, covariance_3d=spread) for track, point, spread in rows
    )


def _spatial(message: Any, header: Any, ids: list[int]) -> dict[str, Floats]:
    if message.header != header or list(message.id) != ids:
        raise InputError("the Tracks3D message is of another image; pair the two by their stamps")
    return {
        "right_positions": np.reshape(message.right_position, (-1, 2)),
        "right_covariances": np.reshape(message.right_position_covariance, (-1, 2, 2)),
        "points_3d": np.reshape(message.point, (-1, 3)),
        "covariances_3d": np.reshape(message.point_covariance, (-1, 3, 3)),
    }


def to_figure_track(message: Any) -> FigureTrack:
    """Turn a `feature_tracker/FigureTrack` message back into the library's result."""
    joints = {joint.name: joint for joint in message.joints}
    return FigureTrack(
        joints={name: joint.position for name, joint in joints.items()},
        velocities={name: joint.velocity for name, joint in joints.items()},
        covariances={name: np.reshape(joint.covariance, (2, 2)) for name, joint in joints.items()},
        angles={name: joint.angle for name, joint in joints.items() if joint.parent},
        parents={name: joint.parent for name, joint in joints.items() if joint.parent},
        quality=message.quality,
        status=Status(message.status),
        age=message.age,
        hypotheses=tuple(
            Hypothesis(
                dict(zip(joints, np.reshape(item.positions, (-1, 2)), strict=True)), item.weight
            )
            for item in message.hypotheses
        ),
    )


def build(message: Message) -> Any:
    """Return the rclpy message with these fields."""
    built = _message_class(message.kind)()
    for name, value in message.fields.items():
        if isinstance(value, Message):
            value = build(value)
        elif isinstance(value, list):
            value = [build(item) for item in value]
        elif isinstance(value, np.ndarray):
            value = _as_field(value, getattr(built, name))
        setattr(built, name, value)
    return built


def _as_field(values: Any, default: Any) -> Any:
    """Use the field's own container, which rclpy takes without checking element by element."""
    if isinstance(default, array.array):
        return array.array(default.typecode, values.tobytes())
    return values if isinstance(default, np.ndarray) else values.tolist()


@cache
def _message_class(kind: str) -> Any:
    package, name = kind.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)
