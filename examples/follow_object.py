#!/usr/bin/env python3
"""Turns a robot towards a tracked object and drives up to it; stops when it is not seen.

Reads object_tracker/tracks, and publishes geometry_msgs/Twist on cmd_vel.
"""

import time

from geometry_msgs.msg import Twist
from rclpy.node import Node

from feature_tracker.msg import ObjectTracks
from feature_tracker.ros.process import run

TURN_GAIN, DRIVE_GAIN = 1.0, 0.5  # rad/s at the image's edge; m/s for a distant object
WANTED_HEIGHT = 0.4  # of the box, as a share of the image's
LEAST_QUALITY = 0.3
TIMEOUT = 0.5  # s: a tracker or a camera that has died must stop the robot too


def command_for(tracks: ObjectTracks) -> Twist:
    command = Twist()
    target = tracks.objects[0] if tracks.objects else None
    if target and target.status <= target.TRACKED and target.quality >= LEAST_QUALITY:
        command.angular.z = TURN_GAIN * (1 - 2 * float(target.center[0]) / tracks.image_width)
        nearness = float(target.box[3]) / tracks.image_height / WANTED_HEIGHT
        command.linear.x = DRIVE_GAIN * max(1 - nearness, 0.0)
    return command


class Follower(Node):
    def __init__(self) -> None:
        super().__init__("follow_object")
        self._commands = self.create_publisher(Twist, "cmd_vel", 1)
        self._heard = 0.0
        self.create_subscription(ObjectTracks, "object_tracker/tracks", self._on_tracks, 1)
        self.create_timer(0.1, self._stop_if_silent)

    def destroy_node(self) -> None:
        self._commands.publish(Twist())
        super().destroy_node()

    def _on_tracks(self, tracks: ObjectTracks) -> None:
        self._heard = time.monotonic()
        self._commands.publish(command_for(tracks))

    def _stop_if_silent(self) -> None:
        if time.monotonic() - self._heard > TIMEOUT:
            self._commands.publish(Twist())


if __name__ == "__main__":
    raise SystemExit(run(Follower))
