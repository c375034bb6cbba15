"""A past image with its landmarks, which can be found again in a later image without tracks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, count_true, where
from feature_tracker.filters.landmarks import Observations
from feature_tracker.filters.resection import Correspondences, resect
from feature_tracker.geometry import homography
from feature_tracker.geometry.camera import Camera, transfer_points
from feature_tracker.geometry.covariances import general_inverse
from feature_tracker.geometry.poses import UncertainPose, inverted, vector_of
from feature_tracker.trackers.odometry import tuning
from feature_tracker.trackers.odometry.observations import observed_pixels
from feature_tracker.trackers.points.cues.tuning import MAX_WARP_SIGMA
from feature_tracker.vision.features.patches import Patches
from feature_tracker.vision.features.recognition import Recogniser
from feature_tracker.vision.image.pyramid import Pyramid, inside, pyramid_of
from feature_tracker.vision.motion import flow

_FLOW_LEVEL = 3
_ROUGH_PIXELS = 8.0
"""A homography only has to bring each landmark within the reach of optical flow."""
_VOTES_PER_EXCESS = 2.0
"""The inliers that a pose loses for each unit of chi-square from its prior, above the mean."""
_NOISE = 2.0
"""The factor on the matches' standard deviations, since the view and the velocity have changed."""


@dataclass(frozen=True)
class ReferenceView:
    """An image in working pixels, with its camera's pose and the static landmarks that it shows."""

    image: Pixels
    camera: Camera
    pose: Floats
    matches: Correspondences

    def locate(
        self, now: Pyramid, prior: UncertainPose, twist: Floats, rng: np.random.Generator
    ) -> Floats | None:
        """Return the pose from which `now` was taken, if enough of the landmarks agree on one."""
        best, best_support = None, 0.0
        for places, warps in self._guesses(now, prior.pose):
            seen, in_view = self._aligned(now, places, warps)
            if len(seen) < tuning.MIN_INLIERS:
                continue
            landmarks, votes = self.matches.landmarks.take(seen.ids), self.matches.votes[seen.ids]
            matches = replace(
                self.matches, landmarks=landmarks, seen=seen, votes=votes, twist=twist, noise=_NOISE
            )
            fit = resect(matches, prior, rng)
            # On tiles, a pose one tile further fits as well, and only the prior speaks against it.
            departure = vector_of(inverted(prior.pose) @ fit.pose)
            excess = float(departure @ np.linalg.solve(prior.covariance, departure)) - 6
            support = count_true(fit.inliers) - _VOTES_PER_EXCESS * max(excess, 0)
            needed = max(tuning.MIN_INLIERS, tuning.MIN_RELOCALISED_SHARE * in_view)
            if support >= needed and support > best_support:
                best, best_support = fit.pose, support
        return best

    def _guesses(self, now: Pyramid, pose: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Yield rough places and warps of the landmarks: by the given pose, and by ORB features."""
        local = self.matches.landmarks.points @ inverted(self.pose).T
        yield transfer_points(self.camera, inverted(pose) @ self.pose, local / local[:, 2:3])
        if pairs := self._recogniser.matches(now):
            matrix = cv2.findHomography(*pairs, cv2.RANSAC, _ROUGH_PIXELS)[0]
            if matrix is not None and homography.is_plausible(matrix, self._corners):
                pixels = self._pixels
                yield homography.project(matrix, pixels), homography.jacobians(matrix, pixels)

    def _aligned(self, now: Pyramid, places: Floats, warps: Floats) -> tuple[Observations, int]:
        """Return the landmarks found near these places, by their rows, and how many are in view."""
        rows = where(inside(places, now[0]) & np.isfinite(warps).all(axis=(1, 2)))
        origins, warps, finest = self._pixels[rows], warps[rows], np.zeros(len(rows), int)
        top, backs = _FLOW_LEVEL + now.octave, general_inverse(warps)
        steps, _ = flow.flow(
            self._pyramid, now, origins, places[rows] - origins, top, finest, backs
        )
        sigmas = np.full(len(rows), MAX_WARP_SIGMA)
        found = self._patches.align(now, rows, origins + steps, warps, sigmas)
        good = where(found.correlations > tuning.MIN_MATCH_CORRELATION)
        pixels, covariances = found.positions[good], found.covariances[good]
        return observed_pixels(self.camera, rows[good], pixels, covariances), len(rows)

    @cached_property
    def _pixels(self) -> Floats:
        rays = self.matches.seen.values[:, :2]
        return self.camera.pixels(np.column_stack([rays, np.ones(len(rays))]))

    @cached_property
    def _corners(self) -> Floats:
        height, width = self.image.shape
        return np.array([[0.0, 0], [width, 0], [width, height], [0, height]])

    @cached_property
    def _pyramid(self) -> Pyramid:
        return pyramid_of(self.image)

    @cached_property
    def _patches(self) -> Patches:
        finest = np.zeros(len(self._pixels), int)
        return Patches.capture(self._pyramid, self._pixels, finest)

    @cached_property
    def _recogniser(self) -> Recogniser:
        return Recogniser(self.image, self._corners)
