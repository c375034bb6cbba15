"""The `visual_odometry` node."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TargetError
from feature_tracker.core.results import Odometry, Status
from feature_tracker.core.transforms import is_unit_quaternion, plain_frame
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.poses import pose_from_quaternion
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import PointTracks
from feature_tracker.ros.inputs.transforms import TFMessage, TransformListener
from feature_tracker.ros.nodes.process import run
from feature_tracker.ros.nodes.services import answering
from feature_tracker.ros.nodes.tracker_node import TrackerNode
from feature_tracker.ros.outputs.odometry import OdometryOutput, PathOutput, TransformOutput
from feature_tracker.ros.outputs.publishers import Output, Publishers
from feature_tracker.runtime.settings import ODOMETRY
from feature_tracker.runtime.stream_parameters import OdometryStreamParameters
from feature_tracker.runtime.vitals import Finding, Level
from feature_tracker.srv import SetPose
from feature_tracker.trackers.odometry.tracker import OdometryTracker

_UNMEASURED = {
    Status.COASTING: Finding(Level.WARN, "coasting: too few static points with a depth are seen"),
    Status.LOST: Finding(Level.ERROR, "lost: too few static points with a depth are seen"),
}
_FARTHEST = 1e9
"""A position in metres, or a variance, beyond which the arithmetic would lose the motion."""


class VisualOdometryNode(TrackerNode[OdometryStreamParameters]):
    """Publishes the motion of the robot's base, from stereo or depth."""

    def __init__(self) -> None:
        super().__init__(ODOMETRY, PointTracks)
        self.create_service(SetPose, "~/set_pose", self._on_set_pose)

    def _urgent_outputs(self, publishers: Publishers) -> list[Output]:
        outputs: list[Output] = [OdometryOutput(publishers)]
        if TFMessage:
            outputs.append(TransformOutput(publishers, self._listener_if_sending, self._health))
        return outputs

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        return [PathOutput(publishers)]

    def _listener_if_sending(self) -> TransformListener | None:
        return self._transforms if self._settings.stream.publish_tf else None

    def _seek_publishers(self) -> None:
        super()._seek_publishers()
        if listener := self._listener_if_sending():
            listener.has_heard_the_others()  # so that the wait is over before the first image

    def _tracked(self, report: Report) -> None:
        odometry, tracker = report.result, self._pipeline.tracker
        assert isinstance(odometry, Odometry)
        assert isinstance(tracker, OdometryTracker)
        readout, offset = tracker.sensor_errors
        self._health.note_state(
            _UNMEASURED.get(odometry.status),
            quality=odometry.quality,
            readout_ms=1e3 * readout,
            disparity_offset_px=offset,
        )

    def _on_set_pose(
        self, request: SetPose.Request, response: SetPose.Response
    ) -> SetPose.Response:
        with answering(response):
            frame, own = plain_frame(request.pose.header.frame_id), self._settings.stream.odom_frame
            if frame not in ("", own):
                raise TargetError(f"the pose must be in '{own}', not in '{frame}'")
            self._pipeline.base.set_pose(*_checked_pose(request))
        return response


def _checked_pose(request: SetPose.Request) -> tuple[Floats, Floats]:
    """Return the 4 x 4 pose and the 6 x 6 covariance of a request."""
    place, turn = request.pose.pose.pose.position, request.pose.pose.pose.orientation
    position, quaternion = (place.x, place.y, place.z), (turn.x, turn.y, turn.z, turn.w)
    covariance = np.reshape(request.pose.pose.covariance, (6, 6))
    if not (np.abs([*position, *covariance.ravel()]) < _FARTHEST).all():
        raise TargetError(f"the position and the covariance must be numbers under {_FARTHEST:g}")
    if not is_unit_quaternion(quaternion):
        raise TargetError(f"the orientation must be a unit quaternion, not {quaternion}")
    if np.linalg.eigvalsh(covariance := symmetrised(covariance))[0] < -1e-9:
        raise TargetError("the covariance has a negative variance in some direction")
    return pose_from_quaternion(position, quaternion), covariance


def main() -> int:
    return run(lambda: VisualOdometryNode().autostart())
