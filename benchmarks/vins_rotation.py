"""A camera's rotation from frame to frame, recovered from the clouds that VINS-Mono is sent."""

import argparse
from pathlib import Path

import cv2
import measure  # noqa: F401  # isort: split
import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.ros.outputs.vins import point_cloud
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import POINTS, Settings
from feature_tracker.trackers.points.vins_clouds import CloudSelector


def clouds(options):
    """Yield each frame's number, and its cloud as a dict from id to ray."""
    pipeline = Pipeline(Settings.resolve(POINTS, {"calibration": options.calibration}), print)
    selector = CloudSelector()
    for frame in open_recording(options.input, print, fps=10):
        for report in pipeline.push(frame):
            if features := selector.select(
                report.points, report.normalized, report.camera, report.frame.time, 0
            ):
                cloud = point_cloud(features, "mono")
                rays = [(point.x, point.y) for point in cloud.points]
                yield frame.index, dict(zip(cloud.channels[0].values, rays, strict=True))


def rotation(before, after):
    shared = sorted(before.keys() & after.keys())
    rays = [np.array([cloud[key] for key in shared]) for cloud in (before, after)]
    essential, inliers = cv2.findEssentialMat(*rays, np.eye(3), cv2.LMEDS)
    return cv2.recoverPose(essential[:3], *rays, np.eye(3), mask=inliers)[1]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, help="a KITTI odometry sequence's images, or a video")
    parser.add_argument("poses", help="its poses: a row of 12 numbers a frame, camera to world")
    parser.add_argument("calibration", help="ROS or Kalibr file")
    options = parser.parse_args()
    turns, sent = np.loadtxt(options.poses).reshape(-1, 3, 4)[..., :3], dict(clouds(options))
    errors = np.degrees(
        [
            Rotation.from_matrix(
                rotation(sent[k - 1], sent[k]) @ turns[k - 1].T @ turns[k]
            ).magnitude()
            for k in sent
            if k - 1 in sent
        ]
    )
    print(
        f"{len(errors)} steps: median error {np.median(errors):.3f}, "
        f"worst {errors.max():.3f} degrees"
    )
