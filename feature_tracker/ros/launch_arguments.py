"""The arguments of the launch files. Nothing here needs the `launch` package."""

from collections.abc import Mapping
from typing import NamedTuple

from feature_tracker.runtime.methods import find_method, methods_for
from feature_tracker.runtime.settings import KINDS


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
SENSOR_ARGUMENTS = {
    "right": Argument("", "The right camera's image topic; by default there is none"),
    "depth": Argument("", "The topic of depth that is registered to the image; by default none"),
    "imu": Argument("", "The IMU's topic; by default there is none"),
}
_DETECTIONS = Argument("", "A detector's vision_msgs/Detection2DArray topic; by default none")
_RIGHT_INFO = Argument("", "Its calibration topic; by default camera_info beside the right image")
TARGET_ARGUMENTS = {
    "points": Argument("", "File of points to track, for the point methods"),
    "boxes": Argument("", "x,y,width,height of each object, for the object methods"),
    "corners": Argument("", "x,y of four corners, for point_cloud"),
    "plane_size": Argument("", "width,height of that plane in metres, to publish its pose"),
    "joints": Argument("", "File of the figure's joints in the first image"),
    "skeleton": Argument("", "Skeleton file, or human, human19 or arm"),
    "auto": Argument("", "true to track the largest thing that moves"),
}


def tracker_arguments(
    kind: str | None, defaults: Mapping[str, str | None] | None = None
) -> dict[str, Argument]:
    """Return those for a tracker of `kind`, or of any kind; `defaults` replace the usual ones."""
    own = {name for each in ([kind] if kind else KINDS) for name in _parameter_names(each)}
    arguments = _ARGUMENTS | {name: item for name, item in TARGET_ARGUMENTS.items() if name in own}
    arguments |= {name: item for name, item in SENSOR_ARGUMENTS.items() if f"use_{name}" in own}
    if kind == "object":
        arguments["detections"] = _DETECTIONS
    if "right" in arguments:
        arguments["right_camera_info"] = _RIGHT_INFO
    return arguments | {
        name: arguments[name]._replace(default=value) for name, value in (defaults or {}).items()
    }


def rig_arguments(rig_file: str) -> dict[str, Argument]:
    return {"rig": Argument(rig_file, "The rig file"), "use_sim_time": _ARGUMENTS["use_sim_time"]}


def _parameter_names(kind: str) -> set[str]:
    classes = [
        KINDS[kind].parameters,
        *(find_method(name).parameters for name in methods_for(kind)),
    ]
    return {name for declared in classes for name in declared.declarations()}
