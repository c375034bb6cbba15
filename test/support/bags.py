"""Bags of every kind, written for tests."""

import numpy as np
import pytest

START_NS = 1_700_000_000_123_456_789
STEP_NS = 33_333_333


def write_bag(
    path,
    frames,
    storage="mcap",
    topics=("/cam/image_raw",),
    compression=None,
    matrix=None,
    extra=None,
):
    """`storage` is mcap, sqlite3 or ros1. With a camera `matrix`, camera_info is recorded too.

    `extra` takes the type store, and returns more messages for each frame, by topic.
    """
    pytest.importorskip("rosbags")
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    ros1 = storage == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    if ros1:
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 100_000
        if compression:
            writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(
            path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()]
        )
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )

    def make(kind, *fields):
        return store.types[kind.replace("/", "/msg/")](*fields)

    with writer:
        connections = {}
        for index, frame in enumerate(frames):
            stamp = START_NS + index * STEP_NS
            time = make("builtin_interfaces/Time", *divmod(stamp, 10**9))
            header = make("std_msgs/Header", *([index] if ros1 else []), time, "optical")
            height, width = frame.shape
            image = make(
                "sensor_msgs/Image", header, height, width, "mono8", 0, width, frame.ravel()
            )
            messages = dict.fromkeys(topics, image)
            if matrix is not None:
                roi = make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
                lens = (
                    np.array([-0.1, 0.02, 0, 0, 0]),
                    np.ravel(matrix),
                    np.eye(3).ravel(),
                    np.zeros(12),
                )
                info = make(
                    "sensor_msgs/CameraInfo", header, height, width, "plumb_bob", *lens, 0, 0, roi
                )
                messages = {"/cam/camera_info": info} | messages
            messages |= extra(store) if extra else {}
            for topic, message in messages.items():
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=store)
                data = (store.serialize_ros1 if ros1 else store.serialize_cdr)(message, kind)
                writer.write(connections[topic], stamp + 5_000_000, data)
    return path


def blank_message(store, kind, fields):
    """Return a message with these fields, which may be nested. All others are zero or empty."""

    def built(shape, value):
        form, detail = shape[0].name, shape[1]
        if form == "NAME":
            return blank_message(store, detail, value or {})
        if form == "BASE":
            return value or ("" if detail[0] == "string" else 0)
        if detail[0][0].name == "BASE" and detail[0][1][0] != "string":
            return np.array(
                np.zeros(detail[1]) if value is None else value, detail[0][1][0]
            ).ravel()
        return [built(detail[0], item) for item in value or ()]

    shapes = store.fielddefs[kind][1]
    return store.types[kind](*(built(shape, fields.get(name)) for name, shape in shapes))


def bag_reader(path):
    return pytest.importorskip("rosbags.rosbag2").Reader(path)
