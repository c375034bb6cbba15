"""Reports as the fields of ROS messages. Nodes and bags both fill theirs from these."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from feature_tracker.arrays import Floats
from feature_tracker.io.recording import NANOSECONDS, Frame
from feature_tracker.io.report import Report


@dataclass(frozen=True)
class Message:
    kind: str
    """Such as "std_msgs/Header"."""
    fields: dict[str, Any]
    """Numbers, text, flat arrays of the field's own type, messages, or lists of messages."""


def header(frame: Frame) -> Message:
    seconds, nanoseconds = divmod(frame.stamp_ns, NANOSECONDS)
    stamp = Message("builtin_interfaces/Time", {"sec": seconds, "nanosec": nanoseconds})
    return Message("std_msgs/Header", {"stamp": stamp, "frame_id": frame.frame_id})


def tracks_message(report: Report) -> Message:
    """Return what a node publishes on `~/tracks`."""
    return _point_tracks(report)


def _point_tracks(report: Report) -> Message:
    tracks, normalized = report.points, report.normalized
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


def _singles(values: Floats) -> Floats:
    return values.astype(np.float32).ravel()
