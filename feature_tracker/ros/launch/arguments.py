"""The arguments of the launch files. Nothing here needs the `launch` package."""

from collections.abc import Mapping
from typing import NamedTuple

from feature_tracker.core.parameters import Declaration
from feature_tracker.runtime.settings import KINDS
from feature_tracker.runtime.stream_parameters import ReplayParameters


class Argument(NamedTuple):
    """One launch argument. Without a default, it is required."""

    default: str | None
    description: str


_ARGUMENTS = {
    "image": Argument("image", "The camera's image topic"),
    "camera_info": Argument(
        "", "Its calibration topic; by default camera_info beside the image topic"
    ),
    "calibration": Argument("", "Calibration file, in place of camera_info"),
    "namespace": Argument("", "Namespace of the nodes"),
    "method": Argument("", "Tracking method; by default that of the parameter file"),
    "params_file": Argument("", "Parameter file; by default the node's own in config/"),
    "use_sim_time": Argument("false", "Take the time from /clock"),
    "input": Argument(
        "", "Video, image folder, dataset or bag to play into the tracker; by default none"
    ),
    "topic": Argument("", "Which image topic of a bag to play"),
    "rate": Argument("1.0", "Speed of playing, relative to real time"),
    "loop": Argument("false", "Play for ever, instead of shutting down at the end"),
}
_SENSOR_ARGUMENTS = {
    "right": Argument("", "The right camera's image topic; by default there is none"),
    "depth": Argument("", "The depth image's topic, best one that is registered; by default none"),
    "imu": Argument("", "The IMU's topic; by default there is none"),
}
_DETECTIONS = Argument(
    "", "A detector's topic, of vision_msgs, yolo_ros, ultralytics_ros or depthai-ros"
)
_RIGHT_INFO = Argument("", "Its calibration topic; by default camera_info beside the right image")
_DEPTH_INFO = Argument("", "The depth's calibration topic; by default camera_info beside it")
_TARGET_ARGUMENTS = {
    "points": Argument("", "File of points to track, for the point methods"),
    "boxes": Argument("", "x,y,width,height of each object, for the object methods"),
    "corners": Argument("", "x,y of four corners, for point_cloud"),
    "plane_size": Argument("", "width,height of that plane in metres, to publish its pose"),
    "joints": Argument("", "File of the figure's joints in the first image"),
    "skeleton": Argument("", "Skeleton file, or human, human19 or arm"),
    "auto": Argument("", "true to track the largest thing that moves"),
}
REPLAY_ARGUMENTS = {
    name: item
    for name, item in ReplayParameters.declarations().items()
    if name not in ("calibration", "reliability")  # those two are the tracker's
}


def tracker_parameters(kind: str | None) -> dict[str, Declaration]:
    """Return the parameters of a tracker of `kind`, or of any kind."""
    kinds = [KINDS[kind]] if kind else reversed(KINDS.values())
    return {name: item for each in kinds for name, item in each.declarations().items()}


def tracker_arguments(
    kind: str | None, defaults: Mapping[str, str | None] | None = None
) -> dict[str, Argument]:
    """Return those for a tracker of `kind`, or of any kind; `defaults` replace the usual ones."""
    own = tracker_parameters(kind)
    arguments = _ARGUMENTS | {name: item for name, item in _TARGET_ARGUMENTS.items() if name in own}
    arguments |= {name: item for name, item in _SENSOR_ARGUMENTS.items() if f"use_{name}" in own}
    if kind == "object":
        arguments["detections"] = _DETECTIONS
    if "right" in arguments:
        arguments["right_camera_info"] = _RIGHT_INFO
        arguments["depth_camera_info"] = _DEPTH_INFO
    arguments = _with_parameters(arguments, own | REPLAY_ARGUMENTS)
    return arguments | {
        name: arguments[name]._replace(default=value) for name, value in (defaults or {}).items()
    }


def rig_arguments(rig_file: str) -> dict[str, Argument]:
    arguments = {
        "rig": Argument(rig_file, "The rig file"),
        "method": _ARGUMENTS["method"],
        "use_sim_time": _ARGUMENTS["use_sim_time"],
    }
    return _with_parameters(arguments, tracker_parameters(None))


def _with_parameters(
    arguments: dict[str, Argument], parameters: dict[str, Declaration]
) -> dict[str, Argument]:
    """An empty argument leaves its parameter to the file, or else to the preset."""
    return arguments | {
        name: Argument("", f"{item.help} [{item.unit}]" if item.unit else item.help)
        for name, item in parameters.items()
        if name not in arguments
    }
