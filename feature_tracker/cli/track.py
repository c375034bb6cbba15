"""`feature-tracker points`, `object`, `figure` and `odometry`."""

import argparse
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from tqdm import tqdm

from feature_tracker.cli.detections import RecordedDetector
from feature_tracker.cli.feedback import Summary, Warnings
from feature_tracker.cli.odometry import PathPlot, check_has_range, level_ahead
from feature_tracker.cli.poses import PathPoses, after_their_transforms
from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError, ParameterError, TargetError
from feature_tracker.core.frame_set import SENSORS, FrameSet
from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.sinks.outputs import Outputs, Writer, failing_as
from feature_tracker.io.sinks.paths import open_path_writer
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sinks.tables import open_writer
from feature_tracker.io.sinks.video import VideoWriter
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.recording import Recording, Wishes
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.recipient import Recipient
from feature_tracker.runtime.recordings import left_out_sensors, sensor_values
from feature_tracker.runtime.settings import KINDS, Settings
from feature_tracker.runtime.stream_parameters import (
    ObjectStreamParameters,
    OdometryStreamParameters,
    PairedStreamParameters,
    StreamParameters,
)
from feature_tracker.vision.regions.segmentation import MedianBackground

_FILE_PARAMETERS = ("calibration", "points", "joints")
_FLAG_PARAMETERS = (
    "method",
    "boxes",
    "corners",
    "seeds",
    "auto",
    "skeleton",
    "fixed_frame",
    *_FILE_PARAMETERS,
)


def run(options: argparse.Namespace) -> None:
    warnings = Warnings()
    recording, settings = _open_input(options, warnings)
    pipeline = Pipeline(settings, warnings)
    named = getattr(options, "detections", None)
    detector = RecordedDetector(named, recording) if named else None
    if isinstance(settings.stream, ObjectStreamParameters) and not (pipeline.target or detector):
        pipeline.target = [_moving_box(recording, settings.stream)]
    if options.kind == "figure" and pipeline.target is None:
        raise TargetError("say where the figure is in the first frame, with --joints FILE")
    files = [Path(name) for key in _FILE_PARAMETERS if (name := getattr(settings.stream, key, ""))]
    files += [detector.path] if detector else []
    frames: Iterable[FrameSet] = recording
    poses = None
    if path_file := getattr(options, "poses", None):
        poses, files = PathPoses(path_file, options.poses_frame), [*files, path_file]
        frames = poses.attached(recording, pipeline)
    elif pipeline.fixed_frame:
        frames = after_their_transforms(recording, pipeline)
    summary = Summary()
    with Outputs(options.force, [options.input, *files]) as outputs:
        writers = _open_writers(options, settings.stream, outputs)
        if options.kind == "odometry":
            level_ahead(recording, pipeline)
        for report in _reports(
            frames, recording.count, detector, pipeline, summary, _prints_to_terminal(options)
        ):
            warnings.release()
            for name, writer in writers.items():
                with failing_as(name):
                    writer.write(report)
        if not summary.frames:
            why = f": {warnings.held[-1]}" if warnings.held else ""
            raise InputError(f"{options.input} has no readable frame{why}")
        if options.kind == "odometry" and not summary.located:
            raise InputError(f"no pose was measured in {options.input}; see the warnings above")
        for leftovers in filter(None, (each.leftovers() for each in (detector, poses) if each)):
            warnings("leftovers", leftovers)
        for name, writer in writers.items():
            with failing_as(name):
                writer.close()
    print(summary.text(pipeline), file=sys.stderr)


def _open_input(
    options: argparse.Namespace, warnings: Warnings
) -> tuple[Recording, Settings[StreamParameters]]:
    """Every sensor that the input has is used, unless a parameter says otherwise."""
    kind, values = KINDS[options.kind], _values(options, warnings)
    topics = {name: topic for name in SENSORS if (topic := getattr(options, name, None))}
    values |= {f"use_{name}": True for name in topics}
    stream, wishes = Settings.resolve(kind, values).stream, Wishes()
    if isinstance(stream, PairedStreamParameters):
        wishes = Wishes(topics, stream.pair_tolerance, stream.depth_unit)
    recording = open_recording(
        options.input, warnings.about_input, options.topic, options.fps, wishes
    )
    settings = Settings.resolve(kind, sensor_values(recording, kind, stream.calibration) | values)
    for text in left_out_sensors(recording, kind, stream.calibration, values):
        warnings("left out", text)
    recording.keep_sensors(settings.stream.sensors)
    recording.with_transforms = settings.stream.needs_transforms
    if isinstance(settings.stream, OdometryStreamParameters):
        check_has_range(options.input, recording, settings.stream)
    for name in set(settings.stream.sensors) - set(recording.sensors):
        warnings(name, f"use_{name} is set, but no such sensor was found in {options.input}")
    warnings.heading = recording.summary(stream.calibration)
    return recording, settings


def _values(options: argparse.Namespace, warnings: Warnings) -> dict[str, object]:
    """Merge the parameter file, `-p` and the flags; later ones win."""
    kind = KINDS[options.kind]
    command = Recipient(kind.node, None, kind.declarations(), partial(warnings, "parameters"))
    values = command.read(options.config) if options.config else {}
    for assignment in options.values:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise ParameterError(f"-p takes NAME=VALUE, not '{assignment}'")
        values[name.removesuffix(":").strip()] = value.strip()  # ROS users type name:=value
    values |= {key: flag for key in _FLAG_PARAMETERS if (flag := getattr(options, key, None))}
    if options.kind == "object":
        values["buffer_seconds"] = 0  # each box comes with its frame
        if options.poses and not values.get("fixed_frame"):
            values["fixed_frame"] = "odom"
        if options.poses_frame and not options.poses:
            raise ParameterError("--poses-frame says whose poses a file holds, and needs --poses")
    if values.get("points"):
        values.setdefault("replenish", False)
    if options.fps and options.fps > 0:
        values.setdefault("max_gap", min(max(1.0, 2 / options.fps), 3600))
    return values


def _moving_box(recording: Recording, stream: ObjectStreamParameters) -> Floats:
    """Find the target in the first frame, against the median of the whole recording."""
    if not stream.auto:
        listing = " or ".join(recording.detector_topics)
        flags = f"--box, --corners, --seed, --auto or --detections {listing}"
        raise TargetError(f"say what to track, with {flags.rstrip()}")
    background, first = MedianBackground(), None
    for frame in recording:
        first = first or frame
        background.add(frame.image)
    box = background.moving_box(first.image, stream.difference_threshold) if first else None
    if box is None:
        raise TargetError("nothing in the first frame moves against the background; use --box")
    return box


def _open_writers(
    options: argparse.Namespace, stream: StreamParameters, outputs: Outputs
) -> dict[object, Writer]:
    name, topic = options.output or "the output", f"/{KINDS[options.kind].node}/tracks"
    with failing_as(name):
        if isinstance(stream, OdometryStreamParameters):
            writer = open_path_writer(options.output, outputs, topic, stream.publish_tf)
        else:
            writer = open_writer(options.output, outputs, topic, options.kind == "object")
    writers: dict[object, Writer] = {name: writer}
    if plot := getattr(options, "plot", None):
        writers[plot] = PathPlot(plot, outputs)
    if options.video:
        overlay = Overlay(getattr(stream, "color_by_depth", False))
        writers[options.video] = VideoWriter(options.video, outputs, overlay.draw_report)
    return writers


def _prints_to_terminal(options: argparse.Namespace) -> bool:
    return options.output is None and sys.stdout.isatty()


def _reports(
    frames: Iterable[FrameSet],
    count: int | None,
    detector: RecordedDetector | None,
    pipeline: Pipeline[StreamParameters],
    summary: Summary,
    quiet: bool,
) -> Iterator[Report]:
    # The bar appears late, so that an error in the first frame stands alone.
    interval = 0.1 if sys.stderr.isatty() else 5.0
    with tqdm(
        total=count,
        unit="frame",
        leave=False,
        disable=quiet,
        mininterval=interval,
        delay=1e-6,
    ) as bar:
        expected = 0
        for frame in frames:
            if frame.index > expected:
                pipeline.dropped["unreadable"] += frame.index - expected
            for run in detector.runs_up_to(frame) if detector else ():
                pipeline.detections.add(run)
            began = time.perf_counter()
            reports = list(pipeline.push(frame))
            summary.seconds += time.perf_counter() - began
            for report in reports:
                summary.add(report)
                yield replace(report, detected=detector is not None)
            bar.update(frame.index + 1 - expected)
            expected = frame.index + 1
    pipeline.finish()
