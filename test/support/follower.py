"""A simulated robot among moving boards: a depth camera, a detector, odometry and wheels."""

import numpy as np
from geometry_msgs.msg import Twist
from rclpy.qos import DurabilityPolicy
from sensor_msgs.msg import CameraInfo, Image
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

import feature_tracker as ft
from feature_tracker.evaluation.moving_boards import BoardScene
from feature_tracker.geometry.poses import OPTICAL_IN_BODY, inverted, pose_of, vector_of
from feature_tracker.io.sinks.odometry_messages import tf_message
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.msg import ObjectStates
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.sensor_messages import camera_info

from support.datasets import stamp_of
from support.detections import detections_message
from support.ros import image_message

CAMERA, STEP = ft.Calibration.pinhole((256, 192), 170), 0.1


class SimulatedRobot:
    """Time passes only in `step`. The base is at the camera, and `odom` is where it started."""

    def __init__(self, bench, boards, classes, **parameters):
        self.bench, self._classes = bench, classes
        self.base, self.time = np.eye(4), 0.0
        self.scene = BoardScene(boards, CAMERA, self._camera_path)
        usual = {"method": "multi_object", "use_depth": True, "fixed_frame": "odom"}
        patient = {"pair_timeout": 2.0, "transform_timeout": 2.0}
        bench.start("object_tracker", **usual | patient | parameters)
        self.states = bench.listen(ObjectStates, "object_tracker/states")
        self._image, self._depth, self._detector, self._tf, info, static = bench.publishers(
            (Image, "image"),
            (Image, "depth"),
            (Detection2DArray, "object_tracker/detections"),
            (TFMessage, "/tf"),
            (CameraInfo, "camera_info"),
            (TFMessage, "/tf_static", DurabilityPolicy.TRANSIENT_LOCAL),
        )
        info.publish(camera_info(CAMERA.left))
        static.publish(build(tf_message([transform_of("base_link", "optical", OPTICAL_IN_BODY)])))
        self._send_odometry()
        bench.pause(0.3)

    def in_odom(self, index):
        return OPTICAL_IN_BODY[:3, :3] @ self.scene.boards[index].centre(self.time)

    def step(self, command=None):
        """Drive on, and send what the sensors say. The odometry comes last, as it often does."""
        command = command or Twist()
        motion = STEP * np.array([command.linear.x, 0, 0, 0, 0, command.angular.z])
        self.base, self.time = self.base @ pose_of(motion), self.time + STEP
        stamp, boxes = stamp_of(self.time), self.scene.showing(self.time)
        rows, classes = [[*box, 0.9] for box in boxes.values()], [self._classes[k] for k in boxes]
        self._detector.publish(detections_message(rows, stamp=stamp, classes=classes))
        room, count = self.scene.at(self.time), len(self.states)
        self._depth.publish(image_message(room.depth(self.time, 0.002), 0, stamp, encoding="32FC1"))
        self._image.publish(image_message(room.left(self.time), stamp=stamp))
        self.bench.pause(0.02)
        self._send_odometry()
        return self.bench.until(lambda: self.states[count:])[0]

    def _send_odometry(self):
        odometry = transform_of("odom", "base_link", self.base, stamp_of(self.time))
        self._tf.publish(build(tf_message([odometry])))

    def _camera_path(self, time):
        pose = inverted(OPTICAL_IN_BODY) @ self.base @ OPTICAL_IN_BODY if time else np.eye(4)
        return vector_of(pose)[3:], pose[:3, 3]
