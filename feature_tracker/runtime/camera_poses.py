"""The camera's pose in a fixed frame at each image's stamp, from TF."""

from collections.abc import Callable
from dataclasses import replace

from feature_tracker.core.errors import TransformError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.transforms import plain_frame
from feature_tracker.runtime.transform_tree import TransformTree

_MAX_GAP = 0.005
"""Seconds by which a stamp may lie outside the transforms. A robot turns little in that time."""
_MAX_AWAITED_GAP = 1.0
"""Transforms that are more seconds behind an image have stopped, and are not waited for."""
_UNPOSED_TO_WARN = 5
"""Images in a row without a pose. A few are usual at the start and the end of a recording."""


def is_on_its_way(tree: TransformTree, fixed_frame: str, frame_id: str, stamp_ns: int) -> bool:
    """Return whether the transform for an image has not come yet, and can be expected soon."""
    try:
        return _MAX_GAP < tree.gap(fixed_frame, plain_frame(frame_id), stamp_ns) < _MAX_AWAITED_GAP
    except TransformError:
        return False


class CameraPoses:
    """Looks up the camera's pose in TF at each image's stamp.

    A pose is never extrapolated: an old one would move every parked object with the robot.
    """

    def __init__(self, warn: Callable[[str, str], None]) -> None:
        self._warn = warn
        self._unposed = 0

    def posed(self, frame: FrameSet, tree: TransformTree, fixed_frame: str) -> FrameSet:
        """Return the frame set with its pose in `fixed_frame`, or with none if TF has none."""
        camera, pose = plain_frame(frame.frame_id), None
        try:
            if abs(gap := tree.gap(fixed_frame, camera, frame.stamp_ns)) > _MAX_GAP:
                raise TransformError(_why_uncovered(gap))
            pose, self._unposed = tree.lookup(fixed_frame, camera, frame.stamp_ns), 0
        except TransformError as error:
            self._unposed += 1
            if self._unposed >= _UNPOSED_TO_WARN:
                self._warn("fixed frame", f"objects are not placed in '{fixed_frame}': {error}")
        return replace(frame, pose=pose, fixed_frame=fixed_frame)


def _why_uncovered(gap: float) -> str:
    if 0 < gap < _MAX_AWAITED_GAP:
        return f"/tf is still {1e3 * gap:.0f} ms behind the image; raise transform_timeout"
    side = f"ends {gap:.1f} s before" if gap > 0 else f"begins {-gap:.1f} s after"
    return f"/tf {side} the image's stamp; has the odometry stopped, or is it on another clock?"
