"""Fits a tracker's parameters to a recording, for the command and the launch files."""

from feature_tracker.core.calibration import ONE_CAMERA
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.sources.recording import Recording
from feature_tracker.runtime.settings import Kind
from feature_tracker.runtime.stream_parameters import StreamParameters


def sensor_values(
    recording: Recording, kind: Kind[StreamParameters], calibration: str = ""
) -> dict[str, object]:
    """Return the parameters that switch on each sensor that the recording has and can use."""
    usable = set(recording.sensors) if calibration or recording.calibrated_by else set()
    if calibration and read_calibration(calibration).why_no_right == ONE_CAMERA:
        usable.discard("right")
    declared = kind.parameters.declarations()
    return {f"use_{name}": True for name in sorted(usable) if f"use_{name}" in declared}
