"""From a stream of frames to a stream of reports: the same for the nodes and the command."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Generic

from feature_tracker.core.errors import ImageError, TargetError, TrackerError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Odometry, StreamResult
from feature_tracker.io.sinks.report import Report
from feature_tracker.runtime.base_odometry import BaseOdometry
from feature_tracker.runtime.calibrations import Calibrations
from feature_tracker.runtime.camera_poses import CameraPoses, is_on_its_way
from feature_tracker.runtime.detection_queue import DetectionQueue
from feature_tracker.runtime.settings import Settings, StreamT_co
from feature_tracker.runtime.stream_parameters import (
    ObjectStreamParameters,
    OdometryStreamParameters,
    StreamParameters,
)
from feature_tracker.runtime.target import TargetSelector
from feature_tracker.runtime.timeline import Admitted, Dropped, Timeline
from feature_tracker.runtime.transform_tree import TransformTree

SAME_MOMENT_NS = 200_000_000
"""A restart this close to the first stamp is a recording that loops, so the first target fits."""
LATE_INFO_FRAMES = 2
"""Frames by which a camera_info may be late without a warning."""


class Pipeline(Generic[StreamT_co]):
    """Sets each frame set's time and calibration, and starts, feeds and restarts the tracker.

    `warn` is called with a cause, by which to count or limit messages, and a sentence.
    """

    def __init__(self, settings: Settings[StreamT_co], warn: Callable[[str, str], None]) -> None:
        self.settings = settings
        self.tracker = settings.make_tracker()
        self.target: object = settings.stream.target()
        self.dropped: Counter[str] = Counter()
        self.unpaired: Counter[str] = Counter()
        """By sensor, the frames that were tracked without it."""
        self.resets = self._frames = 0
        self.detections = DetectionQueue(warn)
        self.transforms = TransformTree(warn)
        self.base = BaseOdometry(self.transforms, warn)
        """The base's odometry, which only the method `odometry` feeds."""
        self.selector = TargetSelector()
        """Chooses the object to follow, in a stream of objects."""
        self._poses = CameraPoses(warn)
        self._unusable: Counter[str] = Counter()  # frames in a row
        self._reasons: dict[str, str] = {}
        self._warn = warn
        self._timeline: Timeline[FrameSet] = Timeline(settings.stream)
        self.calibrations = Calibrations(settings.stream, warn)
        self._first: tuple[int, tuple[int, ...]] | None = None
        self._running = False
        self._configure_selector()
        if isinstance(stream := settings.stream, ObjectStreamParameters) and stream.lacks_range:
            warn("metres", "no object has a position in metres without depth or a right camera")
        if settings.unused:
            warn("unused", f"{settings.method} does not use {', '.join(settings.unused)}")

    @property
    def is_running(self) -> bool:
        return self._running

    @property
    def fixed_frame(self) -> str:
        """The frame in which objects are placed, if the stream has one."""
        stream = self.settings.stream
        return stream.fixed_frame if isinstance(stream, ObjectStreamParameters) else ""

    def awaits_transform(self, frame_id: str, stamp_ns: int) -> bool:
        """Return whether an image should wait, since its pose in the fixed frame is on its way."""
        fixed = self.fixed_frame
        return bool(fixed) and is_on_its_way(self.transforms, fixed, frame_id, stamp_ns)

    def take_over_from(self, earlier: "Pipeline[StreamParameters]") -> None:
        """Go on with the ids, the transforms and the base's pose of the pipeline before this."""
        self.tracker.continue_ids_of(earlier.tracker)
        self.transforms, self.base = earlier.transforms, earlier.base

    def configure(self, settings: Settings[StreamT_co]) -> None:
        """Take over settings that differ from those in use only in live parameters."""
        self.tracker.configure(**vars(settings.tracker))
        self.settings, self._timeline.parameters = settings, settings.stream
        self.calibrations.stream = settings.stream
        self._configure_selector()

    def push(self, frame: FrameSet) -> Iterator[Report]:
        """Track a frame. One with a suspect stamp is reported later, with the next, or never."""
        self.transforms.add(frame.transforms)
        for event in self._timeline.push(frame, frame.stamp_ns, frame.image.shape):
            if isinstance(event, Dropped):
                self.drop(event.cause, event.reason)
            else:
                yield self._track(event)

    def finish(self) -> None:
        for event in self._timeline.flush():
            self.drop(event.cause, event.reason)
        for name, count in self._unusable.items():
            if 0 < count <= LATE_INFO_FRAMES:  # a recording too short for the usual patience
                self._warn(name, self._reasons[name])
        for name, count in self.unpaired.items():
            if count == self._frames and name not in self._reasons:
                remedy = "imu_time_shift" if name == "imu" else "pair_tolerance"
                why = (
                    f"nothing readable is near an image's stamp; check the clocks, or set {remedy}"
                )
                self._warn(name, f"every frame was tracked without {name}: {why}")

    def drop(self, cause: str, reason: str) -> None:
        self.dropped[cause] += 1
        self._warn(cause, f"dropped a frame: {reason}")

    def reset(self) -> None:
        """Forget all tracks and targets, and begin again with the next frame."""
        self.tracker.reset()
        self.detections.clear()
        self.selector.forget_objects()
        self._timeline = Timeline(self.settings.stream)
        self._running, self.target = False, None
        self.resets += 1

    def _track(self, event: Admitted[FrameSet]) -> Report:
        if event.notice:
            self._warn("stamps", event.notice)
        if event.restart:
            self._running = False
            self.resets += 1
            self._warn("reset", f"tracking restarts: {event.restart}")
        frame = self._with_usable_partners(event.frame, event.time)
        started, stream = not self._running, self.settings.stream
        if runs := self.detections.due(frame.stamp_ns):
            runs = tuple(stream.in_image_pixels(run, frame.image.shape) for run in runs)
            frame = replace(frame, detections=runs)
        if self.fixed_frame and not frame.fixed_frame:
            frame = self._poses.posed(frame, self.transforms, self.fixed_frame)
        restarted = started and self._first is not None
        result = self._start(frame) if started else self.tracker.update(frame)
        for cause, text in self.tracker.faults.items():
            self._warn(cause, text)
        base = None
        if isinstance(result, Odometry) and isinstance(stream, OdometryStreamParameters):
            base = self.base.update(frame, result, started, stream)
        report = Report(frame, self.detections.named(result), restarted, stream.sensors, base=base)
        if isinstance(stream, ObjectStreamParameters):
            return replace(report, target=self.selector.update(report, stream))
        return report

    def _configure_selector(self) -> None:
        if isinstance(self.settings.stream, ObjectStreamParameters):
            self.selector.configure(self.settings.stream)

    def _with_usable_partners(self, source: FrameSet, time: float) -> FrameSet:
        """A partner that does not fit costs only itself, and never the frame."""
        frame = replace(
            source, time=time, calibration=self.calibrations.of(source, self.transforms)
        )
        kept, self._frames = {}, self._frames + 1
        for name in self.settings.stream.sensors:
            try:
                frame = self._checked(name, frame, source)
            except TrackerError as error:
                self._unusable[name] += 1
                self._reasons[name] = text = f"tracking without {name}: {error}"
                if isinstance(error, ImageError) or self._unusable[name] > LATE_INFO_FRAMES:
                    self._warn(name, text)
            else:
                kept[name], self._unusable[name] = getattr(frame, name), 0
            self.unpaired[name] += kept.get(name) is None
        return replace(frame, right=kept.get("right"), depth=kept.get("depth"), imu=kept.get("imu"))

    def _checked(self, name: str, frame: FrameSet, source: FrameSet) -> FrameSet:
        """Raise if a sensor cannot be used. Depth adds its mount to the calibration."""
        if name == "depth" and frame.calibration and frame.depth is not None:
            calibration = self.calibrations.with_depth(frame.calibration, source, self.transforms)
            frame = replace(frame, calibration=calibration)
        {"right": frame.checked_right, "depth": frame.checked_depth, "imu": frame.check_imu}[name]()
        return frame

    def _start(self, frame: FrameSet) -> StreamResult:
        """Begin anew. The target only holds for the first frame, to which a looping bag returns."""
        stamp, shape = self._first or (frame.stamp_ns, frame.image.shape[:2])
        looped = abs(frame.stamp_ns - stamp) < SAME_MOMENT_NS and shape == frame.image.shape[:2]
        if looped and self.target is not None:
            try:
                result = self.tracker.start(frame, self.target)
            except TargetError:
                self.target = None  # refused once, so that the stream goes on without it
                raise
        else:
            self.tracker.reset()
            result = self.tracker.update(frame)
        self._first, self._running = (stamp, shape), True
        return result
