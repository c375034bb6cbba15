"""One frame's camera, with its pose and the sensor that gives it depth."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.geometry.camera import Camera, camera_of
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.stereo import StereoPair
from feature_tracker.trackers.objects.world import tuning
from feature_tracker.trackers.pair_check import PairCheck
from feature_tracker.vision.features.epipolar_search import EpipolarSearch
from feature_tracker.vision.image.pyramid import Pyramid, pyramid_of
from feature_tracker.vision.regions.depth_images import DepthImage
from feature_tracker.vision.regions.range_images import RangeImage, StereoImages


@dataclass(frozen=True)
class View:
    """What is needed to turn pixels into points of the fixed frame."""

    camera: Camera
    pose: Floats
    """Maps the optical frame into the fixed frame."""
    pyramid: Pyramid
    ranges: RangeImage

    @classmethod
    def of(cls, frame: FrameSet, pose: Floats, check: PairCheck) -> "View | None":
        """Return None for a frame that has neither depth nor a right image. Depth is preferred."""
        calibration = frame.calibration
        if calibration is None or (frame.depth is None and frame.right is None):
            return None
        camera, pyramid = camera_of(calibration.left), pyramid_of(frame.image)
        if frame.depth is not None:
            return cls(camera, pose, pyramid, DepthImage(frame.depth, calibration))
        assert frame.right is not None
        assert calibration.right is not None
        mount = np.reshape(calibration.rotation, (3, 3)), np.array(calibration.translation)
        pair = StereoPair(camera, camera_of(calibration.right), *mount)
        reach = tuning.MAX_DISPARITY * frame.right.shape[1]
        search = EpipolarSearch(pair, pyramid, pyramid_of(frame.right), reach)
        return cls(camera, pose, pyramid, StereoImages(check.oriented(search, calibration)))

    def points_at(self, pixels: Floats, inverse_depths: Floats) -> Floats:
        """Return the points of the optical frame at ... x 2 pixels."""
        rays = self.camera.rays(pixels.reshape(-1, 2)).reshape(pixels.shape)
        ones = np.ones((*inverse_depths.shape, 1))
        result: Floats = np.concatenate([rays, ones], axis=-1) / inverse_depths[..., None]
        return result

    def to_fixed(self, points: Floats) -> Floats:
        result: Floats = points @ self.pose[:3, :3].T + self.pose[:3, 3]
        return result

    def to_camera(self, points: Floats) -> Floats:
        result: Floats = (points - self.pose[:3, 3]) @ self.pose[:3, :3]
        return result

    def covariances_to_fixed(self, covariances: Floats) -> Floats:
        return symmetrised(self.pose[:3, :3] @ covariances @ self.pose[:3, :3].T)
