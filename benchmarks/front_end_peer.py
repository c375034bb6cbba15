"""The front end of a visual-inertial estimator, as it is usually built from OpenCV."""

from dataclasses import replace

import cv2
import numpy as np
from peers import OpticalFlow, checked_flow, grey

from feature_tracker.geometry.camera import camera_of
from feature_tracker.vision.image.pyramid import nearest_pixels

FEWEST_FOR_RANSAC, EPIPOLAR_PX, RIGHT_PX, ROUND_TRIP_PX = 15, 1.0, 1.5, 0.5


class FrontEnd(OpticalFlow):
    """Flow from the gyro's guess, epipolar RANSAC, flow into the right image, the pixel's depth."""

    def __init__(self, calibration):
        super().__init__()
        self._rig, self._camera, self._turn = calibration, camera_of(calibration.left), None

    def start(self, image, stamp, target=None, gyro=None, **partners):
        self._stamp = stamp
        return self._in_space(super().start(image, stamp), **partners)

    def update(self, image, stamp, gyro=None, **partners):
        self._turn = None
        if gyro is not None and len(gyro):
            mount = np.reshape(self._rig.camera_from_imu or np.eye(3), (3, 3))
            self._turn = cv2.Rodrigues(mount @ gyro[:, 1:].mean(axis=0) * (stamp - self._stamp))[0]
        self._stamp = stamp
        return self._in_space(super().update(image, stamp), **partners)

    def _flow(self, image):
        guesses = self.points
        if self._turn is not None:
            turned = self._camera.pixels(self._camera.directions(self.points) @ self._turn)
            guesses = np.where(np.isnan(turned), guesses, turned)
        moved, kept = checked_flow(self.image, image, self.points, guesses, ROUND_TRIP_PX)
        if kept.sum() >= FEWEST_FOR_RANSAC:
            focal = self._camera.focal_length
            before, after = (focal * self._camera.rays(at[kept]) for at in (self.points, moved))
            try:
                inliers = cv2.findFundamentalMat(before, after, cv2.FM_RANSAC, EPIPOLAR_PX)[1]
            except cv2.error:  # for a degenerate sample
                inliers = None
            if inliers is not None:
                kept[kept] = inliers[:, 0] > 0
        return moved, kept

    def _in_space(self, tracks, right=None, depth=None):
        if right is None and depth is None:
            return tracks
        rays = np.insert(self._camera.rays(self.points), 2, 1, axis=1)
        if depth is not None:
            depths = nearest_pixels(depth, self.points)[:, None]
            return replace(tracks, points_3d=rays * np.where(depths > 0, depths, np.nan))
        matches, kept = checked_flow(
            self.image, grey(right), self.points, self.points, ROUND_TRIP_PX
        )
        second = camera_of(self._rig.right)
        lines = np.cross(self._rig.translation, rays @ np.reshape(self._rig.rotation, (3, 3)).T)
        misses = (lines[:, :2] * second.rays(matches)).sum(axis=1) + lines[:, 2]
        kept &= second.focal_length * np.abs(misses) < RIGHT_PX * np.hypot(*lines.T[:2])
        return replace(tracks, right_positions=np.where(kept[:, None], matches, np.nan))
