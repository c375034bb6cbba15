#!/usr/bin/env python3
"""Turns a robot towards a tracked object and drives up to it; stops when it is not seen.

Reads object_tracker/tracks, and publishes geometry_msgs/Twist on cmd_vel. Parameters:
  id        the object to follow, which may change while running; -1 takes the oldest
  stamped   publish TwistStamped, as diff_drive_controller needs since Jazzy
  frame_id  of that message
"""

import time

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from std_msgs.msg import Header

from feature_tracker.msg import ObjectTracks
from feature_tracker.ros.nodes.process import run

TURN_GAIN, DRIVE_GAIN = 1.0, 0.5  # rad/s at the image's edge; m/s for a distant object
WANTED_HEIGHT = 0.4  # of the box, as a share of the image's
LEAST_QUALITY = 0.3
TIMEOUT = 0.5  # s: a tracker or a camera that has died must stop the robot too


def command_for(tracks: ObjectTracks, wanted: int = -1) -> Twist:
    command = Twist()
    target = next((each for each in tracks.objects if wanted in (each.id, -1)), None)
    if target and target.status <= target.TRACKED and target.quality >= LEAST_QUALITY:
        command.angular.z = TURN_GAIN * (1 - 2 * float(target.center[0]) / tracks.image_width)
        nearness = float(target.box[3]) / tracks.image_height / WANTED_HEIGHT
        command.linear.x = DRIVE_GAIN * max(1 - nearness, 0.0)
    return command


class Follower(Node):
    def __init__(self) -> None:
        super().__init__("follow_object")
        self.declare_parameter("id", -1)
        self._stamped = self.declare_parameter("stamped", False).value
        self._frame_id = self.declare_parameter("frame_id", "base_link").value
        self._commands = self.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", 1
        )
        self._heard = 0.0
        self.create_subscription(ObjectTracks, "object_tracker/tracks", self._on_tracks, 1)
        self.create_timer(0.1, self._stop_if_silent)

    def destroy_node(self) -> None:
        self._send(Twist())
        super().destroy_node()

    def _send(self, command: Twist) -> None:
        if self._stamped:
            # The controller drops a command that is old, as the image's stamp would make it.
            header = Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame_id)
            command = TwistStamped(header=header, twist=command)
        self._commands.publish(command)

    def _on_tracks(self, tracks: ObjectTracks) -> None:
        self._heard = time.monotonic()
        self._send(command_for(tracks, self.get_parameter("id").value))

    def _stop_if_silent(self) -> None:
        if time.monotonic() - self._heard > TIMEOUT:
            self._send(Twist())


if __name__ == "__main__":
    raise SystemExit(run(Follower))
