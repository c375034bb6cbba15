"""The default matcher: guesses of the motion, each put to the test against the first view."""

from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, count_true, lengths, where
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry import homography
from feature_tracker.trackers.objects.point_cloud import target, tuning
from feature_tracker.trackers.objects.point_cloud.matcher import (
    CloudMatcher,
    MeasuredPlane,
    Prior,
    Step,
)
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.vision.features import corners
from feature_tracker.vision.features.recognition import Recogniser
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion import flow
from feature_tracker.vision.regions.first_view import FirstView
from feature_tracker.vision.regions.plane_registration import PlanePatches, Registration


class FirstViewMatcher(CloudMatcher):
    """Guesses the homography, and refines it by patches of the first view."""

    def __init__(self, frames: PyramidPair, quad: Floats, parameters: PointCloudParameters) -> None:
        self._frames, self._quad, self._view = frames, quad, FirstView(frames.current, quad)
        view = self._view
        found = corners.shi_tomasi(view.pyramid, 0.0)
        found = found[inside(view.to_frame(found), frames.current[0], tuning.CLEARANCE)]
        depths = target.depth_inside(found, view.corners)
        found = np.concatenate(
            [found[depths > tuning.CLEARANCE], found[np.abs(depths) <= tuning.CLEARANCE]]
        )
        super().__init__(
            view.to_frame(target.choose_points(found, view.corners, parameters.max_points))
        )
        self._patches = PlanePatches(view, self.points)
        self._recogniser = Recogniser(view.pyramid[0], view.corners)
        self._inliers, self._shift = np.ones(len(self.points), bool), np.zeros(2)
        self._last_step = np.eye(3)
        self._best: Registration | None = None

    def step(self, prior: Prior, parameters: PointCloudParameters) -> Step:
        count, best = len(self.points), None
        share = tuning.RETURNING_SHARE if prior.misses else tuning.LEAST_SHARE
        most = max(tuning.FEWEST_INLIERS, share * count) - 1e-9
        convincing = max(tuning.CONVINCING_SHARE * (count_true(self._inliers) or count), most)
        for guess, bent in self._guesses(prior, parameters):
            found = self._register(guess, bent)
            if found and count_true(found.inliers) > most:
                best, most = found, count_true(found.inliers)
            if best and most >= convincing:
                break
        self._best, self.seen = best, best is not None
        if best is None:
            self._inliers, self.plane = np.zeros(count, bool), None
            self._shift = tuning.COASTING_MEMORY * self._shift
            self._last_step = np.eye(3)
            self._last_step[:2, 2] = self._shift
            return Step(self._last_step, uncertain=True)
        self._inliers, self.plane = (
            best.inliers,
            MeasuredPlane(best.homography, partial(self._patches.covariance, best)),
        )
        matrix = best.homography @ np.linalg.inv(prior.homography)
        self._last_step = np.eye(3) if prior.misses else matrix
        centre = prior.points.mean(axis=0, keepdims=True)
        self._shift = (homography.project(self._last_step, centre) - centre)[0]
        return Step(matrix, uncertain=False, jumped=prior.misses > 0)

    def measure(
        self, centres: Floats, spreads: Floats, parameters: PointCloudParameters
    ) -> Hypotheses:
        if self._best is None:
            return Hypotheses.of(centres[:, None], spreads[:, None], np.zeros((len(centres), 1)))
        best = self._best
        return Hypotheses.of(
            best.positions[:, None], best.covariances[:, None], 1.0 * best.inliers[:, None]
        )

    def _guesses(
        self, prior: Prior, parameters: PointCloudParameters
    ) -> Iterator[tuple[Floats, Floats | None]]:
        """Yield homographies, cheapest and likeliest first, and a bending surface's points."""
        pyramid, bends = self._frames.current, parameters.geometry == "deformable"
        undo = np.linalg.inv(prior.homography)

        def with_points(guess: Floats) -> tuple[Floats, Floats | None]:
            return guess, homography.project(guess @ undo, prior.points) if bends else None

        rows = where(self._inliers)
        origins = prior.points[rows]
        if len(rows):
            expected = homography.project(self._last_step, origins) - origins
            steps, scores = flow.persistent_flow(
                self._frames, origins, expected, np.zeros(len(rows), int)
            )
            if (
                step := _consensus(
                    origins[scores > 0], (origins + steps)[scores > 0], tuning.FLOW_TOLERANCE
                )
            ) is not None:
                guess, bent = with_points(step @ prior.homography)
                if bent is not None:
                    near = (scores > 0) & (
                        lengths(origins + steps - bent[rows]) < tuning.BENDING_PX
                    )
                    bent[rows[near]] = (origins + steps)[near]
                yield guess, bent
        steady = self._last_step @ prior.homography
        yield with_points(steady)
        if (
            self._is_plausible(steady)
            and (found := self._patches.search(pyramid, steady, parameters.search_radius))
            is not None
        ):
            yield with_points(found)
        # Recognition costs many frames' worth, so it does not run in each.
        if (
            parameters.redetect
            and prior.misses % 2 == 0
            and (pairs := self._recogniser.matches(pyramid))
        ):
            found = cv2.findHomography(
                self._view.to_frame(pairs[0]), pairs[1], cv2.RANSAC, 3.0, maxIters=500
            )[0]
            if found is not None:
                yield with_points(found)

    def _register(self, guess: Floats, bent: Floats | None) -> Registration | None:
        for _ in range(tuning.MOST_PASSES if bent is None else 1):
            if not self._is_plausible(guess):
                return None
            found = self._patches.register(self._frames.current, guess, bent)
            guess = found.homography
            if (
                found.correction < tuning.SETTLED_PX
                or count_true(found.inliers) < tuning.FEWEST_INLIERS
            ):
                break
        return found if self._is_plausible(guess) else None

    def _is_plausible(self, matrix: Floats) -> bool:
        return homography.is_plausible(matrix, self._quad)


def _consensus(before: Floats, after: Floats, tolerance: float) -> Floats | None:
    """Return the affine map of most pairs; perspective changes too little in a frame to matter."""
    if len(before) < 3:
        return None
    matrix = cv2.estimateAffine2D(before, after, ransacReprojThreshold=tolerance, maxIters=100)[0]
    return None if matrix is None else np.vstack([matrix, (0, 0, 1)])
