"""Whether depth is of the image's own view or of another camera, by what its source says."""

import numpy as np

from feature_tracker.core.depth_mounts import DepthMount, OtherCamera, SameView
from feature_tracker.core.errors import TransformError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.transforms import plain_frame
from feature_tracker.geometry.camera import camera_of
from feature_tracker.runtime.transform_tree import TransformTree

Lenses = tuple[Intrinsics | None, Intrinsics | None]
"""The calibrations of the image and of the depth, where they are known."""

_SAME_LENS = 0.03
"""The share of the image by which two calibrations of one view may differ."""
_SAME_PLACE = 1e-4
_REMEDY = "use the depth that is registered to the image, or set depth_registered if this one is"


def depth_mount(
    frame: FrameSet,
    lenses: Lenses,
    tree: TransformTree,
    is_named_registered: bool,
) -> DepthMount | None:
    """Return how to read a frame set's depth, or raise a `TransformError` that says why not to."""
    own, other = plain_frame(frame.frame_id), plain_frame(frame.sensor_frames.get("depth", ""))
    # Recorders other than ROS's leave the frame ids empty, or give all streams the number 0.
    has_frames = all(name and not name.isdecimal() for name in (own, other))
    if has_frames and own == other:
        return same_view(*lenses)
    if is_named_registered or not has_frames:
        if _cover_one_view(*lenses):
            return same_view(*lenses)
        if not has_frames:
            raise TransformError(
                f"its camera_info is of another camera, with no frame_id; {_REMEDY}"
            )
    try:
        from_left = tree.lookup(other, own, frame.stamp_ns)
    except TransformError as error:
        raise TransformError(
            f"it is of another camera, and {error}; publish that, {_REMEDY}"
        ) from error
    if np.abs(from_left - np.eye(4)).max() < _SAME_PLACE:
        return same_view(*lenses)
    if lenses[1] is None:
        why = f"it is of the camera '{other}', and has no camera_info of its size beside it"
        raise TransformError(f"{why}; {_REMEDY}")
    return OtherCamera(lenses[1], tuple(from_left.ravel().tolist()))


def same_view(image: Intrinsics | None, depth: Intrinsics | None) -> DepthMount | None:
    """Return None for depth that just covers the image. Other depth goes by the two lenses."""
    if image is None or depth is None:
        return None
    if any(image.distortion) != any(depth.distortion):  # one of the two has been rectified
        return OtherCamera(depth, tuple(np.eye(4).ravel().tolist()))
    (width, height), (depth_width, depth_height) = image.image_size, depth.image_size
    if width * depth_height == height * depth_width and _cover_one_view(image, depth):
        return None
    first, second = camera_of(image).matrix, camera_of(depth).matrix
    x, y = (second.diagonal() / first.diagonal())[:2].tolist()
    return SameView((x, y), (second[0, 2] - x * first[0, 2], second[1, 2] - y * first[1, 2]))


def declared_view(frame: FrameSet, lenses: Lenses) -> DepthMount | None:
    """Return the mount of depth that the user calls registered. Its lens may be a stale one."""
    assert frame.depth is not None
    (height, width), (depth_height, depth_width) = frame.image.shape[:2], frame.depth.shape[:2]
    return None if width * depth_height == height * depth_width else same_view(*lenses)


def _cover_one_view(image: Intrinsics | None, depth: Intrinsics | None) -> bool:
    """Return False if the two calibrations differ by more than their resolutions."""
    if image is None or depth is None:
        return True
    first, second = (
        camera_of(k).matrix[:2] / np.reshape(k.image_size, (2, 1)) for k in (image, depth)
    )
    return bool(np.abs(first - second).max() < _SAME_LENS)
