"""The rendered robot as the topics of a test's bench, with the odometry node that listens."""

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy
from sensor_msgs.msg import CameraInfo, Image
from tf2_msgs.msg import TFMessage

from feature_tracker.evaluation.rover import MOUNT
from feature_tracker.geometry.poses import pose_from_quaternion
from feature_tracker.io.sinks.odometry_messages import tf_message
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.sensor_messages import camera_info

from support.datasets import stamp_of
from support.drives import CAMERA, drive
from support.rooms import STEP
from support.ros import image_message


def pose_in(message):
    place, turn = message.pose.pose.position, message.pose.pose.orientation
    return pose_from_quaternion((place.x, place.y, place.z), (turn.x, turn.y, turn.z, turn.w))


def twist_in(message):
    parts = message.twist.twist.linear, message.twist.twist.angular
    return np.array([getattr(part, axis) for part in parts for axis in "xyz"])


class Rover:
    def __init__(self, bench, with_mount=True, **parameters):
        self.bench = bench
        bench.start("visual_odometry", use_depth=True, pair_timeout=1.0, **parameters)
        self.scene = drive()
        self.odom = bench.listen(Odometry, "visual_odometry/odom")
        self.tf = bench.listen(TFMessage, "/tf")
        self._image, self._depth, self._info, self._static = bench.publishers(
            (Image, "image"),
            (Image, "depth"),
            (CameraInfo, "camera_info"),
            (TFMessage, "/tf_static", DurabilityPolicy.TRANSIENT_LOCAL),
        )
        self.calibrate(CAMERA)
        if with_mount:
            self.send_mount()

    def calibrate(self, calibration):
        self._info.publish(camera_info(calibration.left))
        self.bench.pause(0.1)

    def send_mount(self):
        self._static.publish(build(tf_message([transform_of("base_link", "optical", MOUNT)])))
        self.bench.pause(0.2)

    def send(self, frames, delay=0.0, change=lambda image: image, answers=None):
        """Send frames of the drive, each once the last is answered if `answers` are to come."""
        for index in frames:
            stamp = stamp_of(index * STEP + delay)
            depth, image = change(self.scene.depth[index]), change(self.scene.left[index])
            self._depth.publish(image_message(depth, stamp=stamp, encoding="32FC1"))
            message = image_message(image, stamp=stamp)
            self._image.publish(message)
            if answers is not None:
                sent = message.header.stamp
                self.bench.until(lambda sent=sent: answers and answers[-1].header.stamp == sent)

    def play(self, frames, **options):
        """Return the odometry of frames. After a jump in time, the first waits for the second."""
        count = len(self.odom)
        self.send(frames[:1], **options)
        self.send(frames[1:], answers=self.odom, **options)
        assert len(self.odom) == count + len(frames)
        for message in self.odom[count:]:
            parts = (
                pose_in(message),
                twist_in(message),
                message.pose.covariance,
                message.twist.covariance,
            )
            assert all(np.isfinite(part).all() for part in parts)
        return self.odom[count:]
