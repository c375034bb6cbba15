"""Bags with the messages that camera drivers publish, filled from the rendered room."""

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.room import Room, stroll, warehouse
from feature_tracker.geometry.poses import pose_of, quaternion_of, vector_of

from support.bags import blank_message
from support.datasets import stamp_of
from support.rooms import RIGS, recorded
from support.shared_cache import shared

COUNT, CAMERA = 6, RIGS["rectified"]
DEPTH_CAMERA = ft.Calibration.pinhole((320, 288), 170, center=(163, 140))
DEPTH_MOUNT = pose_of(np.array([-0.05, 0.01, 0.02, -0.1, 0.01, 0.02]))
"""The pose of a depth camera that is wider than `CAMERA`, beside it and tilted down."""


@shared
def unregistered_depths():
    def path(time):
        turn, place = stroll(time)
        vector = vector_of(pose_of(np.r_[place, turn]) @ DEPTH_MOUNT)
        return vector[3:], vector[:3]

    room = Room(warehouse(), DEPTH_CAMERA, path)
    return [room.depth(stamp) for stamp in recorded().stamps[:COUNT]]


def image(pixels, frame="optical"):
    encoding = "mono8" if pixels.dtype == np.uint8 else "32FC1"
    height, width = pixels.shape
    fields = {
        "height": height,
        "width": width,
        "encoding": encoding,
        "step": pixels.nbytes // height,
    }
    return "sensor_msgs/msg/Image", frame, fields | {"data": pixels.copy().view(np.uint8)}


def info(calibration, frame="optical", tx=0.0, **changes):
    (width, height), k = calibration.image_size, np.reshape(calibration.left.matrix, (3, 3))
    fields = {"width": width, "height": height, "k": k, "r": np.eye(3), "p": np.c_[k, [tx, 0, 0]]}
    return "sensor_msgs/msg/CameraInfo", frame, fields | changes


def imu(rates, frame="optical", variance=0.0):
    fields = {
        "angular_velocity": dict(zip("xyz", rates, strict=True)),
        "angular_velocity_covariance": [variance] + [0] * 8,
    }
    return "sensor_msgs/msg/Imu", frame, fields


def mount(parent, child, pose):
    place, turn = (dict(zip("xyzw", v, strict=False)) for v in (pose[:3, 3], quaternion_of(pose)))
    link = {"header": {"frame_id": parent}, "child_frame_id": child}
    transforms = [link | {"transform": {"translation": place, "rotation": turn}}]
    return "tf2_msgs/msg/TFMessage", "", {"transforms": transforms}


def write_driver_bag(path, topics):
    """`topics` takes a frame's number, and returns its messages by topic."""
    pytest.importorskip("rosbags")
    from rosbags.rosbag2 import Writer
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_JAZZY)
    with Writer(path, version=8) as writer:
        links = {
            topic: writer.add_connection(topic, kind, typestore=store)
            for topic, (kind, _, _) in topics(0).items()
        }
        for k, stamp in enumerate(map(stamp_of, recorded().stamps[:COUNT])):
            time = {"sec": stamp // 10**9, "nanosec": stamp % 10**9}
            for topic, (kind, frame, fields) in topics(k).items():
                header = {"header": {"stamp": time, "frame_id": frame}}
                message = blank_message(store, kind, header | fields)
                writer.write(links[topic], stamp, store.serialize_cdr(message, kind))
    return path
