"""From paired ROS messages to a frame set, for nodes and bags alike."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import cast

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.intrinsics import CameraInfo, Intrinsics
from feature_tracker.core.transforms import plain_frame
from feature_tracker.io.formats.ros_types import CompressedImage, RawImage, Stamped
from feature_tracker.io.sources.depths import decode_depth
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.io.sources.pairing import Paired

Picture = RawImage | CompressedImage


class MessageDecoder:
    """A partner that cannot be decoded is reported to `warn` with its name, and left out."""

    def __init__(
        self,
        warn: Callable[[str, str], None],
        depth_unit: float = 0.0,
        topics: Mapping[str, str] | None = None,
    ) -> None:
        self._topics = topics or {}
        self._left, self._right = ImageDecoder(), ImageDecoder()
        self._warn, self._depth_unit = warn, depth_unit

    def frame_set(self, paired: Paired[Picture], infos: "CameraInfos") -> FrameSet:
        image, partners = self._left.decode(paired.image), {}
        for name, (_, message) in paired.partners.items():
            try:
                partners[name] = (
                    self._right.decode(message)
                    if name == "right"
                    else decode_depth(message, self._depth_unit)
                )
            except ImageError as error:
                self._warn(name, f"a {name} image is left out: {error}")
        frames = {name: message.header.frame_id for name, (_, message) in paired.partners.items()}
        return FrameSet(
            image,
            paired.stamp_ns,
            frame_id=paired.image.header.frame_id,
            calibration=infos.calibration,
            right=partners.get("right"),
            depth=partners.get("depth"),
            imu=paired.imu_rows(),
            right_skew=paired.skew("right"),
            depth_skew=paired.skew("depth"),
            sensor_frames=frames | {"imu": paired.imu_frame},
            depth_lens=infos.depth_lens(frames.get("depth", "")),
            topics=self._topics,
        )


class CameraInfos:
    """The latest `CameraInfo` of each camera, and the calibration that they make."""

    def __init__(self) -> None:
        self.calibration: Calibration | None = None
        self._cameras: dict[str, Intrinsics | None] = dict.fromkeys(("left", "right", "depth"))
        self._depth_frame = ""

    def depth_lens(self, frame_id: str) -> Intrinsics | None:
        """Some drivers register their depth, and leave it the `CameraInfo` of another frame."""
        is_stale = frame_id and self._depth_frame not in ("", plain_frame(frame_id))
        return None if is_stale else self._cameras["depth"]

    def take(self, side: str, info: CameraInfo) -> None:
        """A message that is not valid raises, and leaves its camera uncalibrated."""
        camera = None
        if side == "depth":
            self._depth_frame = plain_frame(cast(Stamped, info).header.frame_id)
        try:
            camera = Intrinsics.from_camera_info(info)
        finally:
            if camera != self._cameras[side]:
                self._cameras[side] = camera
                self.calibration = self._joined()

    def _joined(self) -> Calibration | None:
        left, right = self._cameras["left"], self._cameras["right"]
        if left and not right:
            return Calibration(left, why_no_right="the right camera has no camera_info")
        return replace(Calibration.of_cameras(left, right), is_sign_open=True) if left else None
