#!/usr/bin/env python3
"""Drives a robot after the object tracker's target, keeps a distance, and stops without it.

Reads object_tracker/target_pose, and publishes geometry_msgs/Twist on cmd_vel. The camera must look
ahead. Nothing here avoids obstacles; Nav2's following server takes the same pose, and does.

If the tracker has no depth and no right camera, there is no pose. The robot then steers by the
object's box on object_tracker/tracks, and the size of that box stands in for its distance.

Parameters:
  distance   metres to keep between the camera and the object
  max_speed  m/s, forwards; it never drives backwards, where the camera does not see
  id         asks the tracker for this object, and follows no other. -1 follows its target.
             Without a pose and without a target, -1 takes the oldest object, and keeps to it.
  stamped    publish TwistStamped, as diff_drive_controller needs since Jazzy
  frame_id   of that message
"""

import math
import time
from collections.abc import Callable

from geometry_msgs.msg import Point, PoseStamped, Twist, TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import Header

from feature_tracker.msg import ObjectTracks, TargetStatus
from feature_tracker.ros.nodes.process import run
from feature_tracker.srv import SelectTarget

TURN_GAIN, DRIVE_GAIN = 1.5, 1.0  # rad/s for each radian; m/s for each metre too far
WANTED_HEIGHT = 0.4  # of the box, as a share of the image's
LEAST_QUALITY = 0.3
TIMEOUT = 0.5  # s: a tracker or a camera that has died must stop the robot too


def command_for_position(target: Point, distance: float, max_speed: float) -> Twist:
    """`target` is in the optical frame: x right, z ahead."""
    command = Twist()
    command.angular.z = -TURN_GAIN * math.atan2(target.x, target.z)
    excess = math.hypot(target.x, target.z) - distance
    command.linear.x = min(max(DRIVE_GAIN * excess, 0.0), max_speed)
    return command


def command_for_box(tracks: ObjectTracks, wanted: int) -> Twist | None:
    """Steer by a box alone. Returns None while the object is not seen."""
    target = next((each for each in tracks.objects if each.id == wanted), None)
    if not target or target.status > target.TRACKED or target.quality < LEAST_QUALITY:
        return None
    command = Twist()
    command.angular.z = 1 - 2 * float(target.center[0]) / tracks.image_width
    nearness = float(target.box[3]) / tracks.image_height / WANTED_HEIGHT
    command.linear.x = 0.5 * max(1 - nearness, 0.0)
    return command


class Follower(Node):
    def __init__(self) -> None:
        super().__init__("follow_object")
        any_number = ParameterDescriptor(dynamic_typing=True)  # so that 2 serves as well as 2.0
        self.declare_parameter("distance", 1.5, any_number)
        self.declare_parameter("max_speed", 0.5, any_number)
        self.declare_parameter("id", -1)
        self._stamped = self.declare_parameter("stamped", False).value
        self._frame_id = self.declare_parameter("frame_id", "base_link").value
        self._commands = self.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", 1
        )
        self._select = self.create_client(SelectTarget, "object_tracker/select_target")
        self._target, self._oldest, self._said = TargetStatus(id=-1), -1, ""
        self._status_time, self._steered_time = time.monotonic(), 0.0
        self._poses = self._listen(PoseStamped, "target_pose", self._on_pose)
        self._tracks = self._listen(ObjectTracks, "tracks", self._on_tracks)
        self._listen(TargetStatus, "target_status", self._on_status)
        self.create_timer(0.1, self._on_timer)

    def destroy_node(self) -> None:
        self._send(Twist())
        super().destroy_node()

    def _listen(self, message_type: type, name: str, callback: Callable) -> str:
        topic = f"object_tracker/{name}"
        return self.create_subscription(message_type, topic, callback, 1).topic_name

    def _on_pose(self, target: PoseStamped) -> None:
        if self._value("id") in (-1, self._target.id):
            limits = float(self._value("distance")), float(self._value("max_speed"))
            self._steer(command_for_position(target.pose.position, *limits))

    def _on_status(self, status: TargetStatus) -> None:
        self._target, wanted = status, self._value("id")
        is_another = wanted not in (-1, status.id)
        if is_another and self._select.service_is_ready():
            self._select.call_async(SelectTarget.Request(id=wanted))
        if self.count_publishers(self._poses):
            text = f"the tracker has no object {wanted}" if is_another else status.text
            self._note(text, is_following=status.has_pose and not is_another)

    def _on_tracks(self, tracks: ObjectTracks) -> None:
        if self.count_publishers(self._poses):
            return
        if self._oldest < 0 and tracks.objects:
            self._oldest = tracks.objects[0].id
        if (wanted := self._value("id")) < 0:
            wanted = self._target.id if self._target.is_requested else self._oldest
        if command := command_for_box(tracks, wanted):
            command.linear.x = min(command.linear.x, float(self._value("max_speed")))
            self._steer(command)
        self._note(
            f"following box {wanted}" if command else "the object is not seen", bool(command)
        )

    def _note(self, status: str, is_following: bool) -> None:
        self._status_time = time.monotonic()
        self._say(status if is_following else f"waiting: {status}")
        if not is_following:
            self._send(Twist())

    def _on_timer(self) -> None:
        if time.monotonic() - self._steered_time > TIMEOUT:
            self._send(Twist())
        if not self.count_publishers(self._tracks):
            self._say(f"waiting: no tracker publishes {self._tracks}")
        elif time.monotonic() - self._status_time > 2 * TIMEOUT:
            self._say("waiting: the tracker reports nothing; does it get images?")

    def _steer(self, command: Twist) -> None:
        self._steered_time = time.monotonic()
        self._send(command)

    def _send(self, command: Twist) -> None:
        if self._stamped:
            # The controller drops a command that is old, as the image's stamp would make it.
            header = Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame_id)
            command = TwistStamped(header=header, twist=command)
        self._commands.publish(command)

    def _say(self, text: str) -> None:
        if text != self._said:
            self._said = text
            self.get_logger().info(text)

    def _value(self, name: str) -> float:
        return self.get_parameter(name).value


if __name__ == "__main__":
    raise SystemExit(run(Follower))
