"""The trackers that `create` returns. Their calls are public; those behind them take frame sets."""

import os
import warnings
from dataclasses import replace
from typing import Generic, Literal, overload

from numpy.typing import ArrayLike

from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.detections import DetectedBoxes, Detections
from feature_tracker.core.errors import ParameterError, SensorWarning, StampError
from feature_tracker.core.frame_set import FrameSet, checked_pose, checked_stamp, gyro_rows
from feature_tracker.core.parameters import Parameters
from feature_tracker.core.results import (
    FigureTrack,
    Objects,
    ObjectTrack,
    Odometry,
    PointTracks,
    Result,
)
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.formats.paths import with_plain_paths
from feature_tracker.runtime.methods import find_method
from feature_tracker.trackers.base import ParametersT_co, ResultT_co, Tracker
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.objects.multi_object.parameters import MultiObjectParameters
from feature_tracker.trackers.objects.multi_object.tracker import MultiObjectTracker
from feature_tracker.trackers.objects.tracker import ObjectTracker
from feature_tracker.trackers.odometry.parameters import OdometryParameters
from feature_tracker.trackers.odometry.tracker import NEEDS_RANGE, OdometryTracker
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.tracker import PointTracker

FilePath = str | os.PathLike[str]


class ImageTracker(Generic[ParametersT_co, ResultT_co]):
    """Follows targets from image to image. Make one with `feature_tracker.create`."""

    def __init__(
        self, tracker: Tracker[ParametersT_co, ResultT_co], calibration: Calibration | None = None
    ) -> None:
        self._tracker, self._calibration = tracker, calibration
        self._faults: dict[str, str] = {}

    @property
    def parameters(self) -> ParametersT_co:
        """The values in use, as a frozen dataclass."""
        return self._tracker.parameters

    def configure(self, **changes: object) -> None:
        """Change parameters between frames. Those that are not marked live are refused."""
        self._tracker.configure(**with_plain_paths(changes, self.parameters.declarations()))

    def start(
        self,
        image: Pixels,
        stamp: float,
        target: object = None,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
    ) -> ResultT_co:
        """Forget all tracks and begin on a uint8 grey or BGR image, stamped in seconds."""
        frame = self._frame_set(image, stamp, right, depth, gyro, is_first=True)
        return self._after_warnings(self._tracker.start(frame, target))

    def update(
        self,
        image: Pixels,
        stamp: float,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
    ) -> ResultT_co:
        """Track into the next frame. Before any `start`, this is `start` without a target.

        `right` is the second camera's image. `depth` is float metres, at any resolution.
        `gyro` has the samples up to `stamp`, as rows of a stamp and rad/s about the IMU's axes.
        """
        return self._after_warnings(
            self._tracker.update(self._frame_set(image, stamp, right, depth, gyro))
        )

    def reset(self) -> None:
        """Forget all tracks. Their ids are not used again."""
        self._tracker.reset()

    def continue_ids_of(self, other: "ImageTracker[Parameters, object]") -> None:
        """Draw ids from the same source as `other`, so that the two never share one."""
        self._tracker.continue_ids_of(other._tracker)

    def _frame_set(
        self,
        image: Pixels,
        stamp: float,
        right: Pixels | None,
        depth: Floats | None,
        gyro: ArrayLike | None,
        is_first: bool = False,
    ) -> FrameSet:
        if self._calibration and not any(self._calibration.left.size):
            self._calibration = self._calibration.sized(FrameSet(image).checked().image.shape)
            for doubt in self._calibration.doubts:
                warnings.warn(doubt, SensorWarning, stacklevel=3)
        imu = None if gyro is None else gyro_rows(gyro, stamp)
        return FrameSet(
            image, time=stamp, calibration=self._calibration, right=right, depth=depth, imu=imu
        )

    def _after_warnings(self, result: ResultT_co) -> ResultT_co:  # type: ignore[misc]
        """Warn of each sensor fault that is new in this frame, and return the frame's result."""
        before, self._faults = self._faults, self._tracker.faults
        for cause, text in self._faults.items():
            if cause not in before:
                warnings.warn(text, SensorWarning, stacklevel=3)
        return result


class PointImageTracker(ImageTracker[PointParameters, PointTracks]):
    """A point method, which also takes more points while it runs."""

    _tracker: PointTracker[PointParameters]

    def add_points(self, points: ArrayLike) -> Ints:
        """Start tracks at N x 2 points of the latest frame, and return their ids."""
        return self._tracker.add_points(points)


class ObjectImageTracker(ImageTracker[Parameters, ObjectTrack]):
    """`mean_shift` or `point_cloud`, which also take the camera's pose."""

    def start(
        self,
        image: Pixels,
        stamp: float,
        target: object = None,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
        pose: ArrayLike | None = None,
    ) -> ObjectTrack:
        """Forget the object, and begin at `target`: a box, or for `point_cloud` four corners."""
        frame = self._frame_set(image, stamp, right, depth, gyro)
        return self._after_warnings(self._tracker.start(_with_pose(frame, pose), target))

    def update(
        self,
        image: Pixels,
        stamp: float,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
        pose: ArrayLike | None = None,
    ) -> ObjectTrack:
        """Track into the next frame.

        `right` or `depth` places the object in metres. `pose` is 4 x 4, and maps the left optical
        frame into the fixed frame in which the object's position and velocity are wanted.
        """
        frame = self._frame_set(image, stamp, right, depth, gyro)
        return self._after_warnings(self._tracker.update(_with_pose(frame, pose)))


class ObjectsImageTracker(ImageTracker[MultiObjectParameters, Objects]):
    """`multi_object`, which also takes a detector's boxes."""

    def start(
        self,
        image: Pixels,
        stamp: float,
        target: object = None,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
        detections: ArrayLike | None = None,
        pose: ArrayLike | None = None,
    ) -> Objects:
        """Forget all tracks and begin. `target` is nothing, or boxes to follow for good."""
        frame = _with_pose(self._frame_set(image, stamp, right, depth, gyro), pose)
        return self._after_warnings(
            self._tracker.start(_with_detections(frame, detections, None), target)
        )

    def update(
        self,
        image: Pixels,
        stamp: float,
        *,
        right: Pixels | None = None,
        depth: Floats | None = None,
        gyro: ArrayLike | None = None,
        detections: ArrayLike | None = None,
        detections_stamp: float | None = None,
        pose: ArrayLike | None = None,
    ) -> Objects:
        """Track into the next frame.

        `detections` has rows of x, y, width, height, score and perhaps a class; None means that the
        detector did not run. They are of this image, or of the earlier one at `detections_stamp`.

        `right` or `depth` places the objects in metres. `pose` is 4 x 4, and maps the left optical
        frame into the fixed frame in which their positions and velocities are wanted.
        """
        frame = _with_pose(self._frame_set(image, stamp, right, depth, gyro), pose)
        return self._after_warnings(
            self._tracker.update(_with_detections(frame, detections, detections_stamp))
        )


class Odometer(ImageTracker[OdometryParameters, Odometry]):
    """`odometry`, which needs a calibration, and with its first image a right image or depth."""

    def _frame_set(
        self,
        image: Pixels,
        stamp: float,
        right: Pixels | None,
        depth: Floats | None,
        gyro: ArrayLike | None,
        is_first: bool = False,
    ) -> FrameSet:
        if right is None and depth is None and (is_first or not self._tracker.has_begun):
            raise ParameterError(
                f"{NEEDS_RANGE}: give create a calibration, and each image its right= or depth="
            )
        return super()._frame_set(image, stamp, right, depth, gyro)


def _with_pose(frame: FrameSet, pose: ArrayLike | None) -> FrameSet:
    return frame if pose is None else replace(frame, pose=checked_pose(pose))


def _with_detections(frame: FrameSet, rows: ArrayLike | None, stamp: float | None) -> FrameSet:
    if rows is None:
        return frame
    age = 0.0 if stamp is None else checked_stamp(frame.time) - checked_stamp(stamp)
    if age < 0:
        raise StampError(f"detections_stamp is {-age:g} s after the image's stamp")
    return replace(frame, detections=(Detections(DetectedBoxes.from_rows(rows), age),))


@overload
def create(
    method: Literal["multi_object"],
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> ObjectsImageTracker: ...
@overload
def create(
    method: Literal["imm_jv", "conditional_linear", "particle"],
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> PointImageTracker: ...
@overload
def create(
    method: Literal["mean_shift", "point_cloud"],
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> ObjectImageTracker: ...
@overload
def create(
    method: Literal["figure"],
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> ImageTracker[FigureParameters, FigureTrack]: ...
@overload
def create(
    method: Literal["odometry"],
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> Odometer: ...
@overload
def create(
    method: str,
    preset: str = ...,
    *,
    calibration: FilePath | Calibration | None = ...,
    **parameters: object,
) -> ImageTracker[Parameters, Result | Objects]: ...
def create(
    method: str,
    preset: str = "default",
    *,
    calibration: FilePath | Calibration | None = None,
    **parameters: object,
) -> ImageTracker[Parameters, Result | Objects]:
    """Make a tracker. `preset="paper"` gives the published algorithm; parameters override it.

    `calibration` is a file or a `Calibration`. A right image, depth and a gyro all need one.
    """
    found = find_method(method)
    values = with_plain_paths(parameters, found.parameters.declarations())
    tracker = found.make(found.parameters.from_values(values, preset))
    if isinstance(calibration, str | os.PathLike):
        calibration = read_calibration(calibration) if calibration else None
    if not isinstance(calibration, Calibration | None):
        kind = type(calibration).__name__
        raise ParameterError(f"calibration must be a file's path or a Calibration, not {kind}")
    for doubt in calibration.doubts if calibration else ():
        warnings.warn(doubt, SensorWarning, stacklevel=2)
    if isinstance(tracker, PointTracker):
        return PointImageTracker(tracker, calibration)
    if isinstance(tracker, MultiObjectTracker):
        return ObjectsImageTracker(tracker, calibration)
    if isinstance(tracker, ObjectTracker):
        return ObjectImageTracker(tracker, calibration)
    if isinstance(tracker, OdometryTracker):
        return Odometer(tracker, calibration)
    return ImageTracker(tracker, calibration)
