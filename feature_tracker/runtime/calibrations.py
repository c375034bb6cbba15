"""Each frame set's calibration, from the file or the source, the parameters, and TF."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import TrackerError, TransformError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.transforms import plain_frame
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.sources.topic_names import is_rectified, is_registered, words_of
from feature_tracker.runtime.depth_registration import Lenses, declared_view, depth_mount
from feature_tracker.runtime.stream_parameters import StreamParameters
from feature_tracker.runtime.transform_tree import TransformTree

LATE_TF_FRAMES = 30
"""Frames after which the IMU's transform counts as missing, which is said once."""


class Calibrations:
    """Completes a source's calibration from the calibration file, the parameters and TF."""

    def __init__(self, stream: StreamParameters, warn: Callable[[str, str], None]) -> None:
        self.stream, self._warn = stream, warn
        self._from_file = read_calibration(stream.calibration) if stream.calibration else None
        self._examined: Calibration | None = None
        self._frames_without_mount = 0

    @property
    def time_shift(self) -> float:
        """The seconds that an image's stamp needs, to be on the IMU's clock."""
        from_file = self._from_file.time_shift if self._from_file else 0.0
        return getattr(self.stream, "imu_time_shift", 0.0) or from_file

    def of(self, frame: FrameSet, tree: TransformTree) -> Calibration | None:
        """Return the file's calibration or else the source's, if it fits the image."""
        if (calibration := self._from_file or frame.calibration) is None:
            return None
        try:
            baseline = getattr(self.stream, "baseline", 0.0)
            calibration = _completed(calibration, frame.image.shape[:2], baseline, self.time_shift)
            calibration.left.check_fits(frame.image.shape)
            self._examine(calibration, frame)
            if (mount := self._imu_mount(frame, calibration, tree)) is not None:
                calibration = _with_imu(calibration, tuple(mount.ravel().tolist()))
            is_named = not self._from_file and self._is_named(frame, "image", is_rectified)
            return _rectified(calibration) if self.stream.rectified or is_named else calibration
        except TrackerError as error:
            self._warn("calibration", f"{error}; there are no normalised coordinates")
            return None

    def with_depth(
        self, calibration: Calibration, frame: FrameSet, tree: TransformTree
    ) -> Calibration:
        """Add how the frame set's depth is read, or raise a `TransformError` if it cannot be."""
        lenses = self._lenses(frame, calibration.left)
        if getattr(self.stream, "depth_registered", False):
            mount = declared_view(frame, lenses)
        else:
            mount = depth_mount(frame, lenses, tree, self._is_named(frame, "depth", is_registered))
        return replace(calibration, depth=mount) if mount else calibration

    def _lenses(self, frame: FrameSet, in_use: Intrinsics) -> Lenses:
        """Return the intrinsics of the image and of the depth, rectified where their images are.

        Both come from `camera_info`, since a calibration file's would differ a little from each.
        """
        image, depth = (
            lens if lens and pixels is not None and lens.image_size == pixels.shape[1::-1] else None
            for lens, pixels in ((frame.lens, frame.image), (frame.depth_lens, frame.depth))
        )
        follows = self._is_named(frame, "image", is_rectified)
        if image and (self.stream.rectified or follows):
            image = image.rectified()
        follows &= "raw" not in words_of(frame.topics.get("depth", ""))
        if depth and (
            self.stream.rectified or follows or self._is_named(frame, "depth", is_rectified)
        ):
            depth = depth.rectified()
        if depth and not image:
            image = replace(
                depth,
                size=in_use.size,
                matrix=in_use.matrix,
                binning=in_use.binning,
                roi=in_use.roi,
            )
        return image, depth

    def _is_named(self, frame: FrameSet, sensor: str, says: Callable[[str], bool]) -> bool:
        return self.stream.trust_topic_names and says(frame.topics.get(sensor, ""))

    def _examine(self, calibration: Calibration, frame: FrameSet) -> None:
        if calibration is self._examined:
            return
        self._examined, doubts = calibration, calibration.doubts
        # A file may have been made from the rectified images, so the name decides nothing.
        is_named = self._is_named(frame, "image", is_rectified) and not self.stream.rectified
        if self._from_file and is_named and any(calibration.left.distortion):
            doubts.append(
                f"{frame.topics['image']} is named as rectified, and the calibration file has a "
                "distortion; set rectified if the file is of the raw images"
            )
        for number, doubt in enumerate(doubts):
            self._warn(f"doubtful calibration {number}", doubt)

    def _imu_mount(
        self, frame: FrameSet, calibration: Calibration, tree: TransformTree
    ) -> Floats | None:
        """Return the IMU's rotation by the parameter, or by TF if the calibration has none."""
        stream, imu_frame = self.stream, plain_frame(frame.sensor_frames.get("imu", ""))
        if (mount := stream.imu_mount()) is not None:
            return mount
        if calibration.camera_from_imu or not imu_frame or "imu" not in stream.sensors:
            return None
        try:
            return tree.lookup(plain_frame(frame.frame_id), imu_frame, frame.stamp_ns)[:3, :3]
        except TransformError as error:
            self._frames_without_mount += 1
            if self._frames_without_mount == LATE_TF_FRAMES:
                remedy = "publish that transform, or set imu_rotation"
                self._warn("imu mount", f"the IMU is given the camera's axes: {error}; {remedy}")
            return None


@lru_cache(maxsize=4)
def _completed(
    calibration: Calibration, shape: tuple[int, ...], baseline: float, time_shift: float
) -> Calibration:
    calibration = calibration.sized(shape)
    calibration = calibration.with_baseline(baseline) if baseline else calibration
    return replace(calibration, time_shift=time_shift) if time_shift else calibration


@lru_cache(maxsize=4)
def _with_imu(calibration: Calibration, mount: tuple[float, ...]) -> Calibration:
    return calibration.with_imu(mount, calibration.time_shift)


_rectified = lru_cache(maxsize=4)(Calibration.rectified)
