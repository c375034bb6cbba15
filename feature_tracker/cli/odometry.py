"""What `feature-tracker odometry` has beyond the other tracking commands."""

from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError
from feature_tracker.drawing.plots import check_plot_name, save_paths
from feature_tracker.io.sinks.outputs import Outputs, Writer
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.recording import Recording
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.stream_parameters import OdometryStreamParameters, StreamParameters
from feature_tracker.trackers.odometry.tracker import NEEDS_RANGE


def check_has_range(path: Path, recording: Recording, stream: OdometryStreamParameters) -> None:
    """Refuse a recording of which only one camera is in use, and say what it lacks."""
    if not {"right", "depth"} & recording.sensors.keys():
        calibrated = recording.calibrated_by or stream.calibration
        raise InputError(
            f"{NEEDS_RANGE}, and none is in use in {path}; it takes a dataset or a bag with one "
            "(--right and --depth name its topic)" + ", and --calibration FILE" * (not calibrated)
        )


def level_ahead(recording: Recording, pipeline: Pipeline[StreamParameters]) -> None:
    """Find gravity in a trial run, so that `odom` is level from the first pose and never tilts."""
    if "imu" not in recording.sensors:
        return
    trial = Pipeline(pipeline.settings, lambda cause, text: None)
    for frame in recording:
        for _ in trial.push(frame):
            pass
        if trial.base.gravity and trial.base.gravity.is_final:
            pipeline.base.gravity = trial.base.gravity
            return


class PathPlot(Writer):
    """Draws the whole path from above, once it is known."""

    def __init__(self, path: Path, outputs: Outputs) -> None:
        check_plot_name(path)
        self._path, self._name = outputs.stage(path), ""
        self._positions: list[Floats] = []

    def write(self, report: Report) -> None:
        if report.base:
            self._name = f"{report.base.base_frame} in {report.base.odom_frame}"
            self._positions.append(report.base.pose[:3, 3])

    def close(self) -> None:
        save_paths({self._name: np.reshape(self._positions, (-1, 3))}, self._path)
