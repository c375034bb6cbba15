"""Fits a tracker's parameters to a recording, for the command and the launch files."""

from collections.abc import Mapping

from feature_tracker.core.calibration import ONE_CAMERA
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.sources.recording import Recording
from feature_tracker.runtime.settings import Kind
from feature_tracker.runtime.stream_parameters import StreamParameters

_SENSOR_NAMES = {"right": "right camera", "depth": "depth", "imu": "IMU"}


def sensor_values(
    recording: Recording, kind: Kind[StreamParameters], calibration: str = ""
) -> dict[str, object]:
    """Return the parameters that switch on each sensor that the recording has and can use."""
    usable = recording.sensors.keys() - _unusable(recording, calibration).keys()
    declared = kind.parameters.declarations()
    return {f"use_{name}": True for name in sorted(usable) if f"use_{name}" in declared}


def left_out_sensors(
    recording: Recording,
    kind: Kind[StreamParameters],
    calibration: str,
    given: Mapping[str, object],
) -> list[str]:
    """Say why each sensor is left out, unless the user has decided on it in `given`."""
    undecided = kind.parameters.declarations().keys() - given.keys()
    return [
        f"the {_SENSOR_NAMES[name]} is left out: {why}"
        for name, why in (recording.left_out | _unusable(recording, calibration)).items()
        if why and f"use_{name}" in undecided
    ]


def recorded_topics(recording: Recording) -> str:
    """Return the parameter that tells a node the names of a bag's topics; empty for other input."""
    names = recording.image_topic, recording.sensors.get("depth", "")
    return ",".join(filter(None, names)) if recording.image_topic else ""


def _unusable(recording: Recording, calibration: str) -> dict[str, str]:
    if not (calibration or recording.calibrated_by):
        return dict.fromkeys(recording.sensors, "it needs a calibration; give --calibration FILE")
    if (
        calibration
        and "right" in recording.sensors
        and read_calibration(calibration).why_no_right == ONE_CAMERA
    ):
        return {"right": ONE_CAMERA}
    return {}
