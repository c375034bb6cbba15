"""The default matcher: guesses of the motion, each put to the test against the first view."""

import math
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, count_true, lengths, where
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry import homography
from feature_tracker.trackers.objects.point_cloud import target, tuning
from feature_tracker.trackers.objects.point_cloud.distractors import Distractors
from feature_tracker.trackers.objects.point_cloud.finder import PlaneFinder
from feature_tracker.trackers.objects.point_cloud.matcher import (
    CloudMatcher,
    MeasuredPlane,
    Prior,
    Step,
)
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion import flow
from feature_tracker.vision.regions.first_view import FirstView
from feature_tracker.vision.regions.plane_registration import Registration


class FirstViewMatcher(CloudMatcher):
    """Guesses the homography, and refines it by patches of the first view."""

    def __init__(self, frames: PyramidPair, quad: Floats, parameters: PointCloudParameters) -> None:
        self._frames, self._view = frames, FirstView(frames.current, quad)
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
        self._finder = PlaneFinder(view, quad, self.points)
        self._patches, self._distractors = self._finder.patches, Distractors(frames, self._finder)
        self._inliers, self._velocity = np.ones(len(self.points), bool), np.zeros(2)
        self._last_step = np.eye(3)
        self._best: Registration | None = None

    def step(self, prior: Prior, parameters: PointCloudParameters) -> Step:
        count, best = len(self.points), None
        share = tuning.RETURNING_SHARE if prior.misses else tuning.LEAST_SHARE
        enough = max(tuning.FEWEST_INLIERS, share * count)
        self._distractors.follow(prior, parameters.search_radius)
        for guess, bent in self._guesses(prior, parameters):
            found = self._finder.register(self._frames.current, guess, bent)
            if (
                found
                and count_true(found.inliers) >= enough
                and not self._distractors.include(found.homography, prior)
            ):
                best = found
                break
        if best is None and not prior.misses and parameters.redetect:
            self._distractors.seek(prior, parameters.search_radius)
        self._best, self.seen = best, best is not None
        if best is None:
            self._inliers, self.plane = np.zeros(count, bool), None
            faded = math.exp(-prior.dt / tuning.COASTING_MEMORY)
            self._last_step = np.eye(3)
            self._last_step[:2, 2] = self._velocity * tuning.COASTING_MEMORY * (1 - faded)
            self._velocity = faded * self._velocity
            return Step(self._last_step, uncertain=np.ones(1, bool))
        self._inliers, self.plane = (
            best.inliers,
            MeasuredPlane(best.homography, partial(self._patches.covariance, best)),
        )
        matrix = best.homography @ np.linalg.inv(prior.homography)
        self._last_step = np.eye(3) if prior.misses else matrix
        centre = prior.points.mean(axis=0, keepdims=True)
        self._velocity = (homography.project(self._last_step, centre) - centre)[0] / prior.dt
        return Step(matrix, uncertain=np.zeros(1, bool), jumped=prior.misses > 0)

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
            steps, scores = flow.track(self._frames, origins, expected, np.zeros(len(rows), int))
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
            self._finder.is_plausible(steady)
            and (found := self._patches.search(pyramid, steady, parameters.search_radius))
            is not None
        ):
            yield with_points(found)
        # Recognition costs many frames' worth, so it does not run in each.
        if parameters.redetect and prior.misses % 2 == 0:
            found = self._finder.recognised(pyramid, self._distractors.places)
            if found is not None:
                yield with_points(found)


def _consensus(before: Floats, after: Floats, tolerance: float) -> Floats | None:
    """Return the affine map of most pairs; perspective changes too little in a frame to matter."""
    if len(before) < 3:
        return None
    matrix = cv2.estimateAffine2D(before, after, ransacReprojThreshold=tolerance, maxIters=100)[0]
    return None if matrix is None else np.vstack([matrix, (0, 0, 1)])
