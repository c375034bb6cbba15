"""The demo's second part: odometry of a rendered robot, or of the recording that was given."""

from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from nav_msgs.msg import Odometry
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from feature_tracker import Calibration, TrackerError
from feature_tracker.evaluation import rover
from feature_tracker.geometry.poses import inverted, pose_from_quaternion, vector_of
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.ros.outputs.recorded_transforms import RecordedTransforms

from demo_playing import Heard, check_complete, play, print_timing

NODE = "visual_odometry"
STAMPS = np.arange(41) / 20
FOCAL, BASELINE = 240, 0.15


def write_drive(folder: Path) -> Path:
    """Render the robot's stereo pairs, and store them as KITTI does."""
    room = rover.rover_room(Calibration.pinhole((320, 240), FOCAL, baseline=BASELINE))
    for camera, render in enumerate((room.left, room.right)):
        (images := folder / f"image_{camera}").mkdir(parents=True)
        for index, stamp in enumerate(STAMPS):
            cv2.imwrite(str(images / f"{index:06d}.png"), render(stamp))
    np.savetxt(folder / "times.txt", STAMPS)
    rows = (
        f"P{camera}: {FOCAL} 0 159.5 {-camera * FOCAL * BASELINE} 0 {FOCAL} 119.5 0 0 0 1 0\n"
        for camera in (0, 1)
    )
    (folder / "calib.txt").write_text("".join(rows))
    return folder


def listen(with_mount: bool, node: Node, heard: Heard) -> None:
    node.create_subscription(Odometry, f"{NODE}/odom", partial(heard.note, NODE), 100)
    node.create_subscription(
        TFMessage, "/tf", lambda message: heard.note("tf", message.transforms[0]), 100
    )
    if with_mount:
        RecordedTransforms(node, print).prepare([transform_of("base_link", "camera", rover.MOUNT)])


def pose_in(message: Odometry) -> np.ndarray:
    place, turn = message.pose.pose.position, message.pose.pose.orientation
    return pose_from_quaternion((place.x, place.y, place.z), (turn.x, turn.y, turn.z, turn.w))


def print_error(messages: dict[int, Odometry]) -> None:
    errors = [
        vector_of(inverted(rover.base_pose(STAMPS[index])) @ pose_in(message))
        for index, message in messages.items()
    ]
    shifts, turns = np.linalg.norm(np.reshape(errors, (-1, 2, 3)), axis=2).T
    print(
        f"  error of the base against truth: {1e3 * np.sqrt(np.mean(shifts**2)):.1f} mm and "
        f"{np.degrees(np.sqrt(np.mean(turns**2))):.2f} degrees (root mean square, not aligned)"
    )


def run_odometry(
    folder: Path,
    source: Path | None = None,
    played: dict[str, Any] | None = None,
    parameters: dict[str, Any] | None = None,
) -> None:
    if is_rendered := source is None:
        print("Rendering a robot that drives along an arc, and then turns on the spot", flush=True)
        source = write_drive(folder / "drive")
        parameters = {"use_right": True, "base_frame": "base_link", "calibration": str(source)}
    print("Playing it to the odometry", flush=True)
    heard = play(source, played or {}, {NODE: parameters}, folder, partial(listen, is_rendered))
    check_complete(heard, [NODE], len(STAMPS) if is_rendered else None)
    print_timing(heard, NODE)
    messages = heard.by_frame(NODE)
    places, last = [pose_in(each)[:3, 3] for each in messages.values()], messages[max(messages)]
    metres = np.linalg.norm(np.diff(places, axis=0), axis=1).sum()
    print(
        f"  {last.child_frame_id} moved {metres:.2f} m "
        f"in {last.header.frame_id}; {len(heard.by_frame('tf'))} transforms on /tf"
    )
    if is_rendered:
        print_error(messages)
        if not heard.by_frame("tf"):
            raise TrackerError(f"{NODE} published no transform")
