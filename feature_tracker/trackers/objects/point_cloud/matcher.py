"""Where the cloud's dynamics and measurements come from, and the paper's own way."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, where
from feature_tracker.filters.page_hinkley import PageHinkley
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.objects.point_cloud import target, tuning
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.vision.features import corners
from feature_tracker.vision.features.ssd import SsdTemplates
from feature_tracker.vision.features.tuning import TEMPLATE_SIZE
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion import affine_motion
from feature_tracker.vision.motion.affine_motion import AffineMotions


@dataclass(frozen=True)
class Prior:
    """The object as of the previous frame."""

    homography: Floats
    points: Floats
    motion_points: Ints
    particles: Floats
    """D x P x 2."""
    misses: int
    dt: float
    """Seconds from then to now."""


@dataclass(frozen=True)
class Step:
    """How the object moved into this frame."""

    matrix: Floats
    """The dynamics (75): from the previous frame to this one."""
    uncertain: Bools
    """One flag for all particles, or one for each."""
    jumped: bool = False
    """The object was found afresh, so the particles' past says nothing."""
    each: AffineMotions | None = None
    """Each particle's own dynamics, where they are estimated apart."""


@dataclass(frozen=True)
class MeasuredPlane:
    """A homography that was measured directly."""

    homography: Floats
    covariance_at: Callable[[Floats], Floats]


class CloudMatcher(ABC):
    """Measures how the cloud moved, and then where each of its points is."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        """The cloud in the first frame, strongest first."""
        self.plane: MeasuredPlane | None = None
        self.seen = True
        """Whether the latest measurements amount to the object being seen."""

    @abstractmethod
    def step(self, prior: Prior, parameters: PointCloudParameters) -> Step: ...

    @abstractmethod
    def measure(
        self, centres: Floats, spreads: Floats, parameters: PointCloudParameters
    ) -> Hypotheses:
        """Return one hypothesis per point, given the gates without measurement noise."""

    def learn(self, measured: Hypotheses, points: Floats, covariances: Floats) -> None:  # noqa: B027
        """Take in the filter's estimates."""

    def resampled(self, parents: Ints) -> None:  # noqa: B027
        """Let what is kept for each particle follow it."""


class SsdMatcher(CloudMatcher):
    """Harris points, the affine motion of their region, and a correlation peak in each gate."""

    def __init__(self, frames: PyramidPair, quad: Floats, parameters: PointCloudParameters) -> None:
        image, region = frames.current[0], np.zeros(frames.current[0].shape, np.uint8)
        cv2.fillConvexPoly(region, np.round(quad).astype(np.int32), (255,))
        textured = (target.depth_inside(corners.shi_tomasi(frames.current, 0), quad) > 0).any()
        found = corners.harris(image, 0.01, region) if textured else np.zeros((0, 2))
        clear = (target.depth_inside(found, quad) > TEMPLATE_SIZE / 4) & inside(
            found, image, TEMPLATE_SIZE / 2
        )
        super().__init__(target.choose_points(found[clear], quad, parameters.max_points))
        self._frames, self._test = (
            frames,
            PageHinkley.of_new(1 if parameters.shared_motion else parameters.particles),
        )
        self._templates = SsdTemplates.capture(frames.current, self.points)

    def step(self, prior: Prior, parameters: PointCloudParameters) -> Step:
        """The affine motion (75) of the window around the motion points, and its noise."""
        low, high = _window(prior.points[prior.motion_points])
        motion = affine_motion.region_motion(
            self._frames, (low + high) / 2, (high - low) / 2, np.zeros(2)
        )
        each = None
        if not parameters.shared_motion:
            lows, highs = _window(prior.particles[prior.motion_points])
            each = affine_motion.region_motions(self._frames, lows, highs, motion)
        self._test.update((each or motion).inlier_shares)
        # With the object out of sight, whatever moves in its window is the occluder.
        if parameters.doubt_motion and (prior.misses or motion.inlier_shares[0] < tuning.MAJORITY):
            return Step(np.eye(3), np.ones(1, bool))
        return Step(motion.matrix(), self._test.low, each=each)

    def resampled(self, parents: Ints) -> None:
        if len(self._test) > 1:
            self._test = self._test.take(parents)

    def measure(
        self, centres: Floats, spreads: Floats, parameters: PointCloudParameters
    ) -> Hypotheses:
        pyramid, reach = self._frames.current, parameters.search_radius
        peaks = self._templates.search(
            pyramid, centres, spreads + np.eye(2), parameters.gate, reach, 1
        )
        measured = Hypotheses.of(
            peaks.positions, peaks.covariances, peaks.scores * inside(peaks.positions, pyramid[0])
        )
        self.seen = count_true(measured.seen) >= max(4, tuning.SEEN_SHARE * len(measured))
        if self.seen and parameters.geometry == "planar":
            # Each gate has some least difference, also on an occluder; together they make no plane.
            first, now = self.points[measured.seen], measured.positions[measured.seen, 0]
            agreeing = cv2.findHomography(first, now, cv2.RANSAC, tuning.AGREEING_PX)[1]
            # Any four make one.
            least = min(4 + tuning.AGREEING_SHARE * (len(first) - 4) + 1, len(self.points))
            self.seen = agreeing is not None and agreeing.sum() >= least
        return measured

    def learn(self, measured: Hypotheses, points: Floats, covariances: Floats) -> None:
        rows = where(measured.seen & (largest_variance(covariances) < tuning.REGISTRATION_SIGMA**2))
        self._templates.register(self._frames.current, rows, points[rows])


def _window(points: Floats) -> tuple[Floats, Floats]:
    """Return the corners, at whole pixels, of the rectangle around the first axis's points."""
    margin = TEMPLATE_SIZE / 2
    return np.rint(points.min(axis=0) - margin), np.rint(points.max(axis=0) + margin)
