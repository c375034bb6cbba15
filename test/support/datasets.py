"""The rendered room, stored as each dataset stores its recordings."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
import yaml

from feature_tracker.evaluation import rover
from feature_tracker.geometry.poses import rigid
from feature_tracker.io.sources.transforms import transform_of

from support.bags import START_NS
from support.rooms import MOUNT, recorded


def stamp_of(seconds):
    return START_NS + round(seconds * 1e9)


def save(file, image):
    file.parent.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(file), image)
    return file


def kalibr_camera(lens):
    k = lens.matrix
    return {
        "resolution": list(lens.size),
        "intrinsics": [k[0], k[4], k[2], k[5]],
        "distortion_model": "radial-tangential",
        "distortion_coefficients": list(lens.distortion),
    }


def write_euroc(root, count=6, tum_vi=False):
    scene = recorded("raw")
    rig, left, right = scene.room.calibration, np.eye(4), np.eye(4)
    left[:3, :3] = np.reshape(rig.camera_from_imu, (3, 3))
    right[:3, :3], right[:3, 3] = np.reshape(rig.rotation, (3, 3)), rig.translation
    chain = {}
    for name, lens, images, mount in (
        ("cam0", rig.left, scene.left, left),
        ("cam1", rig.right, scene.right, right @ left),
    ):
        folder, rows = root / "mav0" / name, ["#timestamp [ns],filename"]
        for stamp, image in zip(map(stamp_of, scene.stamps[:count]), images, strict=False):
            file = save(folder / f"data/{stamp}.png", image * np.uint16(257) if tum_vi else image)
            rows.append(f"{stamp},{file.name}")
        (folder / "data.csv").write_text("\r\n".join(rows))
        chain[name] = kalibr_camera(lens) | {"T_cam_imu": mount.tolist()}
        if not tum_vi:
            place = {"T_BS": {"data": np.linalg.inv(mount).ravel().tolist()}}
            (folder / "sensor.yaml").write_text(yaml.safe_dump(kalibr_camera(lens) | place))
    (imu := root / "mav0/imu0").mkdir()
    samples = np.concatenate(scene.gyro[:count]).tolist()
    rows = (f"{stamp_of(t - rig.time_shift)},{x},{y},{z},0,0,9.8" for t, x, y, z in samples)
    (imu / "data.csv").write_text("\n".join(["#timestamp [ns],w_RS_S_x [rad s^-1]", *rows]))
    other = root / "dso/camchain.yaml" if tum_vi else imu / "sensor.yaml"
    other.parent.mkdir(exist_ok=True)
    other.write_text(
        yaml.safe_dump(chain if tum_vi else {"T_BS": {"data": np.eye(4).ravel().tolist()}})
    )
    return root


def write_kitti(root, count=6):
    scene = recorded("rectified")
    for k in range(count):
        save(root / f"image_0/{k:06d}.png", scene.left[k])
        save(root / f"image_1/{k:06d}.png", scene.right[k])
    (root / "times.txt").write_text("".join(f"{stamp:e}\n" for stamp in scene.stamps[:count]))
    rows = (f"P{k}: 300 0 199.5 {x} 0 300 149.5 0 0 0 1 0\n" for k, x in enumerate((0, -45)))
    (root / "calib.txt").write_text("".join(rows))
    return root


def write_tum(root, count=6):
    """Its depth is stamped 8 ms late, and it has a calibration, which the real one lacks."""
    scene = recorded("rectified")
    depths = [(5000 * depth).round().astype(np.uint16) for depth in scene.depth]
    for name, images, late in (("rgb", scene.left, 0), ("depth", depths, 0.008)):
        stamps = [f"{1305031102 + stamp + late:.6f}" for stamp in scene.stamps[:count]]
        for stamp, image in zip(stamps, images, strict=False):
            save(root / name / f"{stamp}.png", image)
        rows = (f"{stamp} {name}/{stamp}.png" for stamp in stamps)
        (root / f"{name}.txt").write_text("\n".join(["# timestamp filename", *rows]))
    chain = {"cam0": kalibr_camera(scene.room.calibration.left)}
    (root / "camchain.yaml").write_text(yaml.safe_dump(chain))
    return root


def robot_transforms(with_wheels=False):
    """Return the rover's mounts, stamped after the last image, and perhaps a wheel odometry."""
    mounts = ("base_link", "optical", rover.MOUNT), ("optical", "gyro", rigid(MOUNT))
    static = [replace(transform_of(*mount), stamp_ns=stamp_of(9)) for mount in mounts]
    moving = [transform_of("odom", "base_link", np.eye(4), stamp_of(k / 20)) for k in range(6)]
    return static + moving * with_wheels


def write_sensor_bag(path, left, right=None, depth=None, imu=None, count=6, transforms=()):
    """Record the raw rig under these topics, with a camera_info beside each camera's images.

    With `transforms`, which are recorded at their stamps, the IMU has a frame of its own.
    """
    pytest.importorskip("rosbags")
    from rosbags.rosbag2 import Writer
    from rosbags.typesys import Stores, get_typestore

    from feature_tracker.geometry.rectification import stated_cameras

    scene, store, messages = recorded("raw"), get_typestore(Stores.ROS2_JAZZY), []

    def make(kind, *fields):
        return store.types[kind.replace("/", "/msg/")](*fields)

    def add(topic, seconds, kind, *fields):
        time = make("builtin_interfaces/Time", *divmod(stamp_of(seconds), 10**9))
        frame = "gyro" if transforms and topic == imu else "optical"
        message = make(kind, make("std_msgs/Header", time, frame), *fields)
        messages.append((stamp_of(seconds), topic, message))

    def add_image(topic, seconds, encoding, image):
        data = image.ravel().view(np.uint8)
        add(topic, seconds, "sensor_msgs/Image", *image.shape, encoding, 0, image.strides[0], data)

    cameras = stated_cameras(scene.room.calibration)
    for k, stamp in enumerate(scene.stamps[:count]):
        for topic, lens, image in zip(
            (left, right), cameras, (scene.left[k], scene.right[k]), strict=True
        ):
            if topic:
                matrices = map(
                    np.array,
                    ((*lens.distortion, 0.0), lens.matrix, lens.rectification, lens.projection),
                )
                roi = make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, True)
                info = *image.shape, "plumb_bob", *(m.astype(float) for m in matrices), 0, 0, roi
                add(
                    f"{topic.rpartition('/')[0]}/camera_info",
                    stamp,
                    "sensor_msgs/CameraInfo",
                    *info,
                )
                add_image(topic, stamp, "mono8", image)
        if depth:
            add_image(depth, stamp + 0.005, "16UC1", (1000 * scene.depth[k]).astype(np.uint16))
        for time, *rates in scene.gyro[k] if imu else ():
            turn, push = (make("geometry_msgs/Vector3", *v) for v in (rates, (0, 0, 9.8)))
            level, none = make("geometry_msgs/Quaternion", 0, 0, 0, 1), np.zeros(9)
            add(imu, time, "sensor_msgs/Imu", level, none, turn, none, push, none)
    for each in transforms:
        time = make("builtin_interfaces/Time", *divmod(each.stamp_ns, 10**9))
        shift = make("geometry_msgs/Vector3", *each.translation)
        place = make(
            "geometry_msgs/Transform", shift, make("geometry_msgs/Quaternion", *each.rotation)
        )
        header = make("std_msgs/Header", time, each.parent)
        stamped = make("geometry_msgs/TransformStamped", header, each.child, place)
        topic = "/tf_static" if each.is_static else "/tf"
        messages.append((each.stamp_ns, topic, make("tf2_msgs/TFMessage", [stamped])))
    with Writer(path, version=8) as writer:
        connections = {}
        for stamp, topic, message in sorted(messages, key=lambda entry: entry[0]):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], stamp, store.serialize_cdr(message, kind))
    return path
