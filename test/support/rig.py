"""The rendered room's raw rig, as the topics of a test's bench."""

import numpy as np
from sensor_msgs.msg import CameraInfo, Image, Imu

from feature_tracker.geometry.rectification import stated_cameras
from feature_tracker.msg import PointTracks, Tracks3D
from feature_tracker.ros.conversions import to_point_tracks
from feature_tracker.ros.outputs.sensor_messages import camera_info, header_at, imu_message

from support.datasets import stamp_of
from support.rooms import MOUNT, STEP, recorded
from support.ros import image_message


def depth_message(values, stamp, encoding):
    return image_message(values, stamp=stamp, encoding=encoding)


class Rig:
    """Walks to and fro through the recording, so that it has frames for as long as a test runs."""

    def __init__(self, bench, *sensors, **parameters):
        self.bench, self.scene, self.count = bench, recorded("raw"), 0
        bench.start("point_tracker", **{f"use_{name}": True for name in sensors}, **parameters)
        self.flat = bench.listen(PointTracks, "point_tracker/tracks")
        if {"right", "depth"} & {*sensors}:
            self.spatial = bench.listen(Tracks3D, "point_tracker/tracks_3d")
        kinds = {"right": (Image, "right/image"), "depth": (Image, "depth"), "imu": (Imu, "imu")}
        infos = ["camera_info", "right/camera_info"][: 1 + ("right" in sensors)]
        topics = [*map(kinds.get, sensors), (Image, "image"), *((CameraInfo, t) for t in infos)]
        made = bench.publishers(*topics)
        self.publishers = dict(zip([*sensors, "image"], made, strict=False))
        self._info_publishers = made[-len(infos) :]
        self.infos = list(map(camera_info, stated_cameras(self.scene.room.calibration)))
        self.calibrate()

    def calibrate(self):
        for publisher, info in zip(self._info_publishers, self.infos, strict=False):
            publisher.publish(info)
        self.bench.pause(0.2)

    def messages(self):
        """Return the next moment's messages by sensor. The IMU has the camera's axes and 400 Hz."""
        last, time = len(self.scene.left) - 1, self.count * STEP
        k, back = last - abs(self.count % (2 * last) - last), (self.count - 1) % (2 * last) >= last
        self.count, stamp = self.count + 1, stamp_of(time)
        rates = (
            self.scene.gyro[k + back if self.count > 1 else 0][:, 1:].repeat(2, axis=0) @ MOUNT.T
        )
        samples = [
            imu_message([0, *row, 0.0, 0.0, 9.8], header_at(stamp_of(time + (i - 19) / 400), "imu"))
            for i, row in enumerate((-rates[::-1] if back else rates).tolist())
        ]
        return {
            "imu": samples,
            "right": [image_message(self.scene.right[k], stamp=stamp)],
            "depth": [depth_message(self.scene.depth[k], stamp, "32FC1")],
            "image": [image_message(self.scene.left[k], stamp=stamp)],
        }

    def send(self, messages):
        for name, batch in messages.items():
            for message in batch if name in self.publishers else ():
                self.publishers[name].publish(message)

    def play(self, count, change=lambda messages: None):
        """Send moments, each when the last has been answered; return their tracks."""
        for _ in range(count):
            change(messages := self.messages())
            self.send(messages)
            self.bench.until(lambda: len(self.flat) == self.count)
        return self.results(count)

    def results(self, count):
        spatial = getattr(self, "spatial", None)
        self.bench.until(lambda: len(self.flat if spatial is None else spatial) == self.count)
        rows = range(self.count - count, self.count)
        return [to_point_tracks(self.flat[k], spatial[k] if spatial else None) for k in rows]


def ranged(results):
    """Return per frame whether most points have a place in space."""
    return [bool(np.isfinite(t.points_3d[t.visible, 2]).mean() > 0.6) for t in results]
