"""What the launch files share."""

import posixpath
from collections.abc import Callable
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from feature_tracker.core.errors import InputError, TrackerError
from feature_tracker.core.frame_set import SENSORS
from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.rig import read_rig
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.ros.launch_arguments import (
    TARGET_ARGUMENTS,
    Argument,
    rig_arguments,
    tracker_arguments,
)
from feature_tracker.runtime.methods import find_method
from feature_tracker.runtime.recordings import sensor_values
from feature_tracker.runtime.settings import KINDS, Settings
from launch import LaunchContext, LaunchDescription

PACKAGE = "feature_tracker"


def tracker_launch(
    kind: str | None,
    defaults: dict[str, str | None] | None = None,
    parameters: dict[str, object] | None = None,
    remappings: dict[str, str] | None = None,
    config: str = "",
) -> LaunchDescription:
    """Describe a tracker of `kind` (None: that of the method), fed by `replay` if there is input.

    `defaults` replace those of the launch arguments; None makes an argument required.
    `config` is the file in config/ that serves in place of the node's own.
    """
    arguments = tracker_arguments(kind, defaults)

    def nodes(context: LaunchContext) -> list[Node]:
        values = {name: context.launch_configurations[name] for name in arguments}
        chosen = kind or find_method(values["method"] or "imm_jv").kind
        node = KINDS[chosen].node
        # The file is read here rather than by rcl, which refuses a byte-order mark or a tab,
        # skips a section whose name lacks the namespace, and only warns of a missing file.
        file = Path(values["params_file"] or config_file(config or f"{node}.yaml")).expanduser()
        given: dict[str, object] = {
            key: values[key]
            for key in ("method", "calibration", *TARGET_ARGUMENTS)
            if values.get(key)
        }
        given |= {f"use_{name}": True for name in SENSORS if values.get(name)}
        merged = (parameters or {}) | read_parameters(file, node, values["namespace"]) | given
        if values["input"]:
            merged = _fitted_to_input(chosen, values, merged)
        tracker = _tracker_node(chosen, values, merged, remappings or {})
        return [tracker, _replay_node(values)] if values["input"] else [tracker]

    return _described(arguments, nodes)


def _fitted_to_input(
    kind: str, values: dict[str, str], parameters: dict[str, object]
) -> dict[str, object]:
    """Use the sensors that will be played, and a dataset's own file, which has the IMU's mount."""
    try:
        recording = open_recording(
            Path(values["input"]).expanduser(), lambda _: None, values["topic"]
        )
        calibration = str(parameters.get("calibration") or recording.calibration_file or "")
        return (
            sensor_values(recording, KINDS[kind], calibration)
            | parameters
            | {"calibration": calibration}
        )
    except TrackerError:
        return parameters  # the nodes will say what is wrong


def rig_launch() -> LaunchDescription:
    """Describe one tracker per camera of a rig file."""

    def nodes(context: LaunchContext) -> list[Node]:
        described = []
        for camera in read_rig(Path(context.launch_configurations["rig"]).expanduser()):
            kind = find_method(camera.parameters.get("method", "imm_jv")).kind
            try:
                Settings.resolve(
                    KINDS[kind], camera.parameters
                )  # one typo must not leave half a rig running
            except TrackerError as error:
                raise InputError(f"camera '{camera.name}': {error}") from error
            values = {
                "namespace": camera.name,
                "image": camera.image,
                "camera_info": camera.camera_info,
            }
            values["use_sim_time"] = context.launch_configurations["use_sim_time"]
            described.append(_tracker_node(kind, values, camera.parameters, {}))
        return described

    return _described(rig_arguments(config_file("rig.yaml")), nodes)


def _described(
    arguments: dict[str, Argument], nodes: Callable[[LaunchContext], list[Node]]
) -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])


def config_file(name: str) -> str:
    return str(Path(get_package_share_directory(PACKAGE), "config", name))


def _tracker_node(
    kind: str, values: dict[str, str], parameters: dict[str, object], remappings: dict[str, str]
) -> Node:
    name = KINDS[kind].node
    merged = {key: _literal(value) for key, value in parameters.items()}
    if values["use_sim_time"].strip().lower() in ("true", "1", "yes", "on"):
        merged["use_sim_time"] = True
    if values.get("detections"):
        remappings = remappings | {"~/detections": values["detections"]}
    return Node(
        package=PACKAGE,
        executable=name,
        name=name,
        namespace=values["namespace"],
        parameters=[merged or {"use_sim_time": False}],
        remappings=[*_camera_topics(values).items(), *remappings.items()],
        output="screen",
        # With a recording, a tracker that refuses to start would leave replay waiting for ever.
        on_exit=Shutdown() if values.get("input") else None,
    )


def _replay_node(values: dict[str, str]) -> Node:
    return Node(
        package=PACKAGE,
        executable="replay",
        namespace=values["namespace"],
        parameters=[{key: _text(values[key]) for key in ("input", "topic", "rate", "loop")}],
        remappings=list(_camera_topics(values).items()),
        output="screen",
        on_exit=Shutdown(),
    )


def _camera_topics(values: dict[str, str]) -> dict[str, str]:
    def beside(image: str) -> str:
        return posixpath.join(posixpath.dirname(image.removesuffix("/compressed")), "camera_info")

    topics = {
        "image": values["image"],
        "camera_info": values.get("camera_info") or beside(values["image"]),
    }
    if right := values.get("right"):
        info = values.get("right_camera_info") or beside(right)
        topics |= {"right/image": right, "right/camera_info": info}
    return topics | {name: values[name] for name in ("depth", "imu") if values.get(name)}


def _text(value: str) -> ParameterValue:
    """Keep launch from reading a file name such as 007 as a number."""
    return ParameterValue(value, value_type=str)


def _literal(value: object) -> object:
    # launch refuses lists that mix whole and real numbers, and the nodes read lists from text too.
    if isinstance(value, list):
        return _text(",".join(map(str, value)))
    return _text(value or "") if isinstance(value, str | None) else value
