"""What the launch files share."""

import json
import posixpath
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import Shutdown
from launch.logging import launch_config
from launch_ros.actions import Node

from feature_tracker.core.errors import InputError, TrackerError
from feature_tracker.core.frame_set import SENSORS
from feature_tracker.core.parameters import Declaration
from feature_tracker.io.formats.parameter_files import read_sections
from feature_tracker.io.formats.paths import expanded_path
from feature_tracker.io.formats.rig import read_rig
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.recording import Wishes
from feature_tracker.io.sources.topic_names import info_topic_beside
from feature_tracker.ros.launch.arguments import (
    REPLAY_ARGUMENTS,
    rig_arguments,
    tracker_arguments,
    tracker_parameters,
)
from feature_tracker.ros.launch.scope import Scope, described, inform, warn
from feature_tracker.ros.wording import with_launch_arguments
from feature_tracker.runtime.methods import find_method, methods_for
from feature_tracker.runtime.recipient import Recipient
from feature_tracker.runtime.recordings import (
    left_out_sensors,
    recorded_topics,
    sensor_values,
)
from feature_tracker.runtime.settings import KINDS, Settings
from feature_tracker.runtime.stream_parameters import ReplayParameters
from launch import LaunchDescription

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

    def nodes(scope: Scope) -> list[Node]:
        values = scope.values
        namespace = _joined(scope.namespace, values["namespace"])
        chosen = kind or _kind_of(values, namespace)
        tracker = Recipient(KINDS[chosen].node, namespace, KINDS[chosen].declarations(), warn)
        merged = (parameters or {}) | _file_values(tracker, values["params_file"], config)
        merged |= {f"use_{name}": True for name in SENSORS if values.get(name)}
        merged |= _argument_values(scope, tracker.known)
        for name in tracker_parameters(kind).keys() - tracker.known.keys() - scope.inherited:
            if values[name]:
                warn(f"the launch argument '{name}' is ignored; {tracker.node} has no use for it")
        if not values["input"]:
            return [_tracker_node(tracker, values, merged, remappings or {})]
        played = _argument_values(scope, REPLAY_ARGUMENTS)
        merged = _fitted_to_input(chosen, played, merged)
        replay = Recipient("replay", namespace, REPLAY_ARGUMENTS, warn)
        return [
            _tracker_node(tracker, values, merged, remappings or {}),
            _node(replay, played, _camera_topics(values), ends_launch=True),
        ]

    return described(tracker_arguments(kind, defaults), nodes)


def rig_launch() -> LaunchDescription:
    """Describe one tracker per camera of a rig file."""

    def nodes(scope: Scope) -> list[Node]:
        trackers, file = [], expanded_path(scope.values["rig"])
        for camera in read_rig(file):
            method = scope.values["method"] or camera.parameters.get("method", "imm_jv")
            kind = KINDS[find_method(method).kind]
            namespace = _joined(scope.namespace, camera.name)
            tracker = Recipient(kind.node, namespace, kind.declarations(), warn)
            merged = tracker.located(camera.parameters, file)
            merged |= _argument_values(scope, tracker.known)
            try:
                Settings.resolve(kind, merged)  # one typo must not leave half a rig running
            except TrackerError as error:
                raise InputError(f"camera '{camera.name}': {error}") from error
            values = scope.values | {"image": camera.image, "camera_info": camera.camera_info}
            trackers.append(_tracker_node(tracker, values, merged, {}))
        return trackers

    return described(rig_arguments(config_file("rig.yaml")), nodes)


def config_file(name: str) -> str:
    return str(Path(get_package_share_directory(PACKAGE), "config", name))


def _joined(pushed: str, namespace: str) -> str:
    return posixpath.join("/", pushed, namespace).rstrip("/") or "/"


def _kind_of(values: dict[str, str], namespace: str) -> str:
    """Return that of the method, which is the argument's or else the parameter file's."""
    if values["method"] or not values["params_file"]:
        return find_method(values["method"] or "imm_jv").kind
    file = expanded_path(values["params_file"])
    for kind in KINDS.values():
        read = Recipient(kind.node, namespace, kind.declarations(), lambda _: None).read(file)
        if read.get("method") in methods_for(kind.name):
            return kind.name
    named = {section.node for section in read_sections(file)}
    return next((kind.name for kind in KINDS.values() if kind.node in named), "points")


def _file_values(tracker: Recipient, params_file: str, config: str) -> dict[str, object]:
    """Read here, since rcl refuses a byte-order mark or a tab, and only warns of a missing file."""
    if params_file:
        return tracker.read(expanded_path(params_file))
    # Where our own file only repeats a default, a preset or a parent's SetParameter must win.
    shipped = tracker.read(Path(config_file(config or f"{tracker.node}.yaml")))
    defaults = {name: item.default for name, item in tracker.known.items()}
    return {name: value for name, value in shipped.items() if value != defaults.get(name)}


def _argument_values(scope: Scope, known: Mapping[str, Declaration]) -> dict[str, object]:
    """A parent's argument of the same name counts too, unless it plainly means something else."""
    values: dict[str, object] = {name: value for name in known if (value := scope.values.get(name))}
    for name in sorted(scope.inherited & values.keys()):
        try:
            known[name].checked(name, values[name])
            inform(f"{name}:={values[name]} comes from the parent launch file")
        except TrackerError as error:
            warn(f"the parent launch file's '{name}' is ignored: {error}")
            del values[name]
    return values


def _fitted_to_input(
    kind: str, played: dict[str, object], parameters: dict[str, object]
) -> dict[str, object]:
    """Use the sensors that will be played, and a dataset's own file, which has the IMU's mount."""
    topics = {name: str(topic) for name in SENSORS if (topic := played.get(f"{name}_topic"))}
    try:
        path, topic = expanded_path(str(played["input"])), str(played.get("topic", ""))
        fps = ReplayParameters.from_values(played).fps or None
        recording = open_recording(path, lambda _: None, topic, fps, Wishes(topics))
        calibration = str(parameters.get("calibration") or recording.calibration_file or "")
        found = sensor_values(recording, KINDS[kind], calibration)
        if names := recorded_topics(recording):
            found["recorded_topics"] = names
        for text in left_out_sensors(recording, KINDS[kind], calibration, parameters):
            warn(with_launch_arguments(text))
    except TrackerError:
        return parameters  # the nodes will say what is wrong
    return found | parameters | ({"calibration": calibration} if calibration else {})


def _tracker_node(
    tracker: Recipient,
    values: dict[str, str],
    parameters: dict[str, object],
    remappings: dict[str, str],
) -> Node:
    if Declaration(False, "").checked("use_sim_time", values["use_sim_time"] or False):
        parameters = parameters | {"use_sim_time": True}
    if values.get("detections"):
        remappings = remappings | {"~/detections": values["detections"]}
    # With a recording, a tracker that refuses to start would leave replay waiting for ever.
    return _node(
        tracker, parameters, _camera_topics(values) | remappings, bool(values.get("input"))
    )


def _node(
    node: Recipient, parameters: dict[str, object], remappings: dict[str, str], ends_launch: bool
) -> Node:
    return Node(
        package=PACKAGE,
        executable=node.node,
        name=node.node,
        namespace=node.namespace,
        parameters=[_parameter_file(node.full_name, parameters)] if parameters else [],
        remappings=list(remappings.items()),
        output="screen",
        on_exit=Shutdown() if ends_launch else None,
    )


def _parameter_file(full_name: str, parameters: dict[str, object]) -> str:
    """Write one beside the launch's log. launch's own would leave the text 08 unquoted."""
    literals = {name: _literal(value) for name, value in parameters.items()}
    with tempfile.NamedTemporaryFile(
        "w", -1, "utf-8", suffix=".yaml", dir=launch_config.log_dir, delete=False
    ) as file:
        json.dump({full_name: {"ros__parameters": literals}}, file, ensure_ascii=False, indent=2)
    return file.name


def _camera_topics(values: dict[str, str]) -> dict[str, str]:
    topics = {
        "image": values["image"],
        "camera_info": values.get("camera_info") or info_topic_beside(values["image"]),
    }
    if right := values.get("right"):
        info = values.get("right_camera_info") or info_topic_beside(right)
        topics |= {"right/image": right, "right/camera_info": info}
    if depth_info := values.get("depth_camera_info"):
        topics["depth/camera_info"] = depth_info
    return topics | {name: values[name] for name in ("depth", "imu") if values.get(name)}


def _literal(value: object) -> object:
    # rcl refuses lists that mix whole and real numbers, and the nodes read lists from text too.
    if isinstance(value, list):
        return ",".join(map(str, value))
    return value if isinstance(value, bool | int | float) else "" if value is None else str(value)
