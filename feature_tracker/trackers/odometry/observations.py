"""Tracks in pixels as the observations of a bundle adjustment."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import PointTracks
from feature_tracker.filters.landmarks import Observations
from feature_tracker.geometry.camera import Camera, camera_of
from feature_tracker.geometry.covariances import widened
from feature_tracker.trackers.odometry import tuning


def observed_tracks(tracks: PointTracks, frame: FrameSet) -> Observations:
    """Return the visible tracks with their depths; none if the frame has no calibration."""
    if (calibration := frame.calibration) is None:
        return Observations.none()
    rows, camera = where(tracks.visible), camera_of(calibration.left)
    pixels, covariances = tracks.positions.take(rows, 0), tracks.covariances.take(rows, 0)
    seen = observed_pixels(camera, rows, pixels, covariances)
    rows, per_disparity = seen.ids, 0.0
    if frame.right is not None and frame.depth is None:
        per_disparity = 1 / (camera.focal_length * calibration.baseline)
    seen.set_depths(tracks.points_3d[rows, 2], tracks.covariances_3d[rows, 2, 2], per_disparity)
    return Observations(tracks.ids[rows], seen.values)


def observed_pixels(camera: Camera, ids: Ints, pixels: Floats, covariances: Floats) -> Observations:
    """Return the rays of those pixels that the lens model reaches."""
    covariances = widened(covariances, np.full(len(ids), tuning.MIN_PIXEL_SIGMA**2))
    rows = (pixels[:, 1] + 0.5) / camera.intrinsics.image_size[1] - 0.5
    return Observations.of_rays(ids, camera.normalize(pixels, 0 * pixels, covariances), rows)
