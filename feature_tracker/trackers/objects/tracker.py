"""What the trackers of a single object share."""

from dataclasses import replace

import numpy as np

from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import ObjectTrack
from feature_tracker.geometry.camera import camera_of, lifted
from feature_tracker.trackers.base import ParametersT_co, Tracker
from feature_tracker.trackers.objects import tuning
from feature_tracker.vision.regions.depths import box_depth


class ObjectTracker(Tracker[ParametersT_co, ObjectTrack]):
    """Adds the centre in space to each result, where the frame has depth."""

    def _completed(self, result: ObjectTrack, frame: FrameSet) -> ObjectTrack:
        return with_center_3d(result, frame)


def with_center_3d(track: ObjectTrack, frame: FrameSet) -> ObjectTrack:
    """A hidden object gets none, since the depth there is its occluder's."""
    if frame.depth is None or frame.lens is None or not track.visible:
        return track
    depth, spread = box_depth(frame.depth, track.box)
    seen = camera_of(frame.lens).normalize(
        track.center[None], track.velocity[None], track.covariance[None]
    )
    variance = spread + (tuning.DEPTH_SHARE * depth) ** 2
    points, covariances = lifted(seen, np.array([depth]), np.array([variance]))
    return replace(track, center_3d=points[0], covariance_3d=covariances[0])
