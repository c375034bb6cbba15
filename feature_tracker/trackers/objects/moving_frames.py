"""The work on a frame that does not depend on the object, done once for all of a group."""

from typing import cast

from feature_tracker.core.frame_set import FrameSet
from feature_tracker.vision.motion.camera_motion import MovingFrame


def moving_frame(frame: FrameSet, before: MovingFrame | None) -> MovingFrame:
    """Return the frame's pyramid and the camera's motion since `before`, if that is given.

    Trackers that are given the same frame set have also seen the same one before it.
    """
    key = "moving frame" if before else "still frame"
    if key not in frame.shared:
        frame.shared[key] = MovingFrame.of(frame.image, before)
    return cast(MovingFrame, frame.shared[key])
