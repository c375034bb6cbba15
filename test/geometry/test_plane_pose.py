import numpy as np

import feature_tracker as ft
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.plane_pose import PoseEstimator

from support.planes import CARD, MATRIX, facing, photograph
from support.scenes import run

CAMERA = Camera(Intrinsics((640, 480), tuple(MATRIX.ravel())))


def degrees_between(one, other):
    return np.degrees((one * other.inv()).magnitude())


def test_an_oblique_tracked_plane_is_within_a_percent_of_its_range_and_two_degrees():
    truth = [
        (facing(20 + k / 2, 45 - k), np.array([k / 300, 0.02, 0.7 + k / 70])) for k in range(30)
    ]
    images, corners = zip(
        *(photograph(*pose, seed) for seed, pose in enumerate(truth)), strict=True
    )
    estimator = PoseEstimator(*CARD)
    for track, (rotation, position) in zip(
        run(ft.create("point_cloud"), images, corners[0]), truth, strict=True
    ):
        pose = estimator.estimate(CAMERA, track.corners, track.corner_covariance)
        assert np.linalg.norm(pose.position - position) < 0.01 * np.linalg.norm(position)
        assert degrees_between(pose.rotation, rotation) < 2


def test_a_distant_plane_does_not_flip_between_the_two_solutions():
    rng, rotation, estimator = np.random.default_rng(0), facing(0, 30), PoseEstimator(*CARD)
    estimator.estimate(CAMERA, photograph(rotation, [0, 0, 1.0])[1], 0.16 * np.eye(8))
    noisy = photograph(rotation, [0, 0, 5.0])[1] + rng.normal(0, 0.4, (100, 4, 2))

    def flips(choose):
        return sum(
            degrees_between(choose().estimate(CAMERA, c, 0.16 * np.eye(8)).rotation, rotation) > 30
            for c in noisy
        )

    assert flips(lambda: estimator) == 0
    assert flips(lambda: PoseEstimator(*CARD)) > 3


def test_the_covariance_is_that_of_the_errors():
    rng, rotation, position = np.random.default_rng(0), facing(25, -35), np.array([0.1, 0, 0.9])
    corners, estimator, distances2 = photograph(rotation, position)[1], PoseEstimator(*CARD), []
    for _ in range(200):
        pose = estimator.estimate(CAMERA, corners + rng.normal(0, 0.2, (4, 2)), 0.04 * np.eye(8))
        error = np.r_[pose.position - position, (pose.rotation * rotation.inv()).as_rotvec()]
        distances2.append(error @ np.linalg.solve(pose.covariance, error))
    assert 4 < np.mean(distances2) < 7
