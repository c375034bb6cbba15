"""Where the cloud's dynamics and measurements come from, and the paper's own way."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Ints, count_true, where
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


@dataclass(frozen=True)
class Prior:
    """The object as of the previous frame."""

    homography: Floats
    points: Floats
    motion_points: Ints
    misses: int


@dataclass(frozen=True)
class Step:
    """How the object moved into this frame."""

    matrix: Floats
    """The dynamics (75): from the previous frame to this one."""
    uncertain: bool
    jumped: bool = False
    """The object was found afresh, so the particles' past says nothing."""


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
        self._frames, self._test = frames, PageHinkley.of_new(1)
        self._templates = SsdTemplates.capture(frames.current, self.points)

    def step(self, prior: Prior, parameters: PointCloudParameters) -> Step:
        support = prior.points[prior.motion_points]
        low, high = support.min(axis=0), support.max(axis=0)
        radii = (high - low + TEMPLATE_SIZE) / 2
        motion = affine_motion.region_motion(self._frames, (low + high) / 2, radii, np.zeros(2))
        self._test.update(motion.inlier_shares)
        # With the object out of sight, whatever moves in its region is the occluder.
        followed = motion.inlier_shares[0] > tuning.MAJORITY and not prior.misses
        return Step(
            motion.matrix() if followed else np.eye(3), bool(self._test.low[0]) or not followed
        )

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
        return measured

    def learn(self, measured: Hypotheses, points: Floats, covariances: Floats) -> None:
        rows = where(measured.seen & (largest_variance(covariances) < tuning.REGISTRATION_SIGMA**2))
        self._templates.register(self._frames.current, rows, points[rows])
