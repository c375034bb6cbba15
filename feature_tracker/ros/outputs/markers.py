"""Objects in metres, drawn for RViz."""

from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from feature_tracker.core.arrays import Floats
from feature_tracker.core.results import ObjectTrack
from feature_tracker.drawing.canvas import STATUS_COLOURS
from feature_tracker.drawing.overlay import colour_of_id
from feature_tracker.geometry.poses import quaternion_of, rigid
from feature_tracker.io.sinks.messages import plain_pose, xyz
from feature_tracker.io.sinks.object_messages import (
    NO_ROTATION,
    placed_objects,
    solids,
    world_header,
)
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers

_CHI2_95_3D = 7.815


class MarkersOutput:
    """`~/markers`, while someone listens. RViz can hide each of the four namespaces."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(MarkerArray, "~/markers", depth=1)

    def publish(self, report: Report) -> None:
        if not self._publisher.get_subscription_count():
            return
        markers = [Marker(action=Marker.DELETEALL)]
        for track in placed_objects(report):
            markers += [_label(track), _velocity(track), _ellipsoid(track)]
        for solid in solids(report):
            markers.append(
                _marker(solid.track, "box", Marker.CUBE, solid.size, solid.orientation, 0.3)
            )
        header = build(world_header(report))
        for marker in markers:
            marker.header = header
        self._publisher.publish(MarkerArray(markers=markers))


def _label(track: ObjectTrack) -> Any:
    marker = _marker(track, "label", Marker.TEXT_VIEW_FACING, np.array([0, 0, 0.2]))
    words = [track.id, track.label, f"{np.linalg.norm(track.world_velocity):.1f} m/s"]
    marker.text = " ".join(str(word) for word in words if word is not None)
    return marker


def _velocity(track: ObjectTrack) -> Any:
    """The arrow ends where the object will be in one second."""
    marker = _marker(track, "velocity", Marker.ARROW, np.array([0.03, 0.08, 0]))
    marker.points = [build(xyz("Point", end)) for end in (np.zeros(3), track.world_velocity)]
    return marker


def _ellipsoid(track: ObjectTrack) -> Any:
    """The ellipsoid holds the position with a probability of 95%."""
    variances, axes = np.linalg.eigh(track.world_covariance[:3, :3])
    orientation = quaternion_of(rigid(axes * np.sign(np.linalg.det(axes))))
    diameters = 2 * np.sqrt(_CHI2_95_3D * np.abs(variances))
    return _marker(track, "covariance", Marker.SPHERE, diameters, orientation, 0.6)


def _marker(
    track: ObjectTrack,
    namespace: str,
    shape: int,
    scale: Floats,
    orientation: Floats = NO_ROTATION,
    opacity: float = 1.0,
) -> Any:
    blue, green, red = colour_of_id(track.id) if track.visible else STATUS_COLOURS[track.status]
    return Marker(
        ns=namespace,
        id=track.id % 2**31,
        type=shape,
        pose=build(plain_pose(track.world_position, orientation)),
        scale=build(xyz("Vector3", scale)),
        color=ColorRGBA(r=red / 255, g=green / 255, b=blue / 255, a=opacity),
        lifetime=Duration(sec=1),  # so that a node that has died leaves no objects behind
    )
