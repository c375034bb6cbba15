"""One frame of the tracker, step by step."""

import cv2
import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycle
from feature_tracker.core.arrays import Bools, Floats, Pixels, lengths, median, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import ObjectTrack, PointTracks, Status
from feature_tracker.filters.cloud import CloudFilter, CloudModel
from feature_tracker.geometry import boxes, homography
from feature_tracker.geometry.covariances import largest_variance, symmetrised
from feature_tracker.trackers.base import TrackerState
from feature_tracker.trackers.objects.point_cloud import tuning
from feature_tracker.trackers.objects.point_cloud.first_view_matcher import FirstViewMatcher
from feature_tracker.trackers.objects.point_cloud.matcher import (
    CloudMatcher,
    Prior,
    SsdMatcher,
    Step,
)
from feature_tracker.trackers.objects.point_cloud.parameters import PointCloudParameters
from feature_tracker.trackers.objects.point_cloud.target import checked_corners
from feature_tracker.trackers.objects.tracker import ObjectTracker
from feature_tracker.trackers.tuning import USUAL_STEP
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.pyramid import PyramidPair


class PointCloudTracker(ObjectTracker[PointCloudParameters]):
    """Follows one textured surface."""

    def _begin(self, frame: FrameSet, target: object) -> "PointCloudState":
        quad = checked_corners(target, frame.image.shape)
        return PointCloudState(frame.image, quad, self._parameters, self._ids)


class PointCloudState(TrackerState[PointCloudParameters, ObjectTrack]):
    """A surface's points, their particle filter, and the homography that places its outline."""

    def __init__(
        self, image: Pixels, quad: Floats, parameters: PointCloudParameters, ids: IdSource
    ) -> None:
        super().__init__(parameters)
        frames = PyramidPair(image.shape)
        frames.push(image)
        kind = FirstViewMatcher if parameters.measurement == "first_view" else SsdMatcher
        self._matcher: CloudMatcher = kind(frames, quad, parameters)
        self._frames, self._rng, points = (
            frames,
            np.random.default_rng(parameters.seed),
            self._matcher.points,
        )
        middle = homography.project(
            cv2.getPerspectiveTransform(_UNIT_SQUARE, quad.astype(np.float32)),
            np.array([[0.5, 0.5]]),
        )
        self._outline = np.concatenate([quad, middle])
        motion = np.arange(min(parameters.motion_points, len(points)))
        self._filter = CloudFilter(points, motion, parameters.particles, tuning.INITIAL_VARIANCE)
        self._points, self._point_covariances = self._filter.estimate()
        self._homography, self._covariance = np.eye(3), tuning.INITIAL_VARIANCE * np.eye(10)
        self._life, self._velocity = Lifecycle(ids), np.zeros(2)
        self._seen, self._point_velocities = np.ones(len(points), bool), np.zeros_like(points)

    def update(self, frame: FrameSet, dt: float) -> None:
        self._frames.push(frame.image)
        parameters, before = self._parameters, self._points
        if (parents := self._filter.resample(self._rng)) is not None:
            self._matcher.resampled(parents)
        cloud = self._filter
        prior = Prior(self._homography, before, cloud.motion, cloud.points, self._life.misses, dt)
        step = self._matcher.step(prior, parameters)
        model = self._predict(step, dt)
        centres, spreads = self._filter.estimate()
        noise = cloud.mean(model.motion_variances) + model.geometric_variance
        measured = self._matcher.measure(centres, spreads + noise * np.eye(2), parameters)
        if parameters.replace_motion_points:
            self._replace_motion_points(measured.seen)
        self._filter.correct(measured, model, self._rng)
        self._points, self._point_covariances = self._filter.estimate()
        self._matcher.learn(measured, self._points, self._point_covariances)
        self._place_outline(measured.seen, step, dt)
        self._seen = measured.seen
        self._point_velocities = (self._points - before) / dt * (not step.jumped)

    def _predict(self, step: Step, dt: float) -> CloudModel:
        parameters, cloud, matrix = self._parameters, self._filter, step.matrix
        each = step.each
        if not homography.is_plausible(matrix @ self._homography, self._outline[:4]):
            matrix, each = np.eye(3), None
        if each:
            moved = cloud.points + np.array([each.steps(samples) for samples in cloud.points])
        else:
            moved = homography.project(matrix, cloud.points.reshape(-1, 2)).reshape(
                cloud.points.shape
            )
        cloud.predict(moved, homography.jacobians(matrix, self._points))
        planar = parameters.geometry == "planar"
        if step.jumped and self._matcher.plane:
            cloud.restart(homography.project(self._matcher.plane.homography, self._matcher.points))
        # A lost object's cloud must not spread without end.
        diffuses = step.uncertain & (self._life.status != Status.LOST)
        frames = dt / USUAL_STEP
        # Motion that the images tell has their error, however short the step.
        usual, high = (
            parameters.process_noise**2 * max(frames, 1),
            parameters.process_noise_high**2 * frames,
        )
        basis = homography.SmallHomography(self._points).basis(self._points)
        return CloudModel(
            basis=basis if planar else basis[..., :6],
            motion_variances=np.where(diffuses, high, usual),
            geometric_variance=tuning.PLANAR_VARIANCE
            if planar
            else parameters.deformation_noise**2 * frames,
            weigh_geometry=parameters.weigh_geometry,
            marginalise=parameters.rao_blackwell,
        )

    def _replace_motion_points(self, seen: Bools) -> None:
        """Keep the frame on points that can be seen, as far apart as possible."""
        cloud, first, rows = self._filter, self._matcher.points, where(seen)
        if seen[cloud.motion].all() or len(rows) < len(cloud.motion):
            return
        kept = cloud.motion[seen[cloud.motion]]
        distance = float(lengths(np.ptp(first[rows], axis=0))) / 2
        while len(kept) < len(cloud.motion):
            more = corners.select_spaced(
                first[rows], first[kept], distance, len(cloud.motion) - len(kept)
            )
            kept, distance = np.concatenate([kept, rows[more]]), 0.7 * distance
        cloud.motion = kept

    def _place_outline(self, seen: Bools, step: Step, dt: float) -> None:
        plane, visible, outline = self._matcher.plane, self._matcher.seen, self._outline
        if plane and self._parameters.refine_corners:
            matrix, covariance = plane.homography, plane.covariance_at(outline)
        elif visible:
            matrix, covariance = self._fit_to_cloud(seen)
        else:
            # The error of a guessed step repeats, so the variance grows with the time squared.
            frames, so_far = dt / USUAL_STEP, self._life.unseen_time / USUAL_STEP
            growth = self._parameters.process_noise_high**2 * frames * (so_far + (frames + 1) / 2)
            matrix, covariance = (
                step.matrix @ self._homography,
                self._covariance + growth * np.eye(10),
            )
        # A homography that no camera could give is never taken over.
        plausible = homography.is_plausible(matrix, outline[:4])
        if visible and plausible:
            self._life.record_hit()
        else:
            self._life.record_miss(dt, self._parameters.max_coast)
        if self._life.status == Status.LOST or not plausible:
            self._velocity = np.zeros(2)
            return
        centres = [homography.project(m, outline[4:])[0] for m in (self._homography, matrix)]
        self._velocity = (centres[1] - centres[0]) / dt * (not step.jumped)
        self._homography, self._covariance = matrix / matrix[2, 2], covariance

    def _fit_to_cloud(self, seen: Bools) -> tuple[Floats, Floats]:
        """Return the homography of the filter's measured points, and the outline's covariance."""
        first, now = self._matcher.points[seen], self._points[seen]
        matrix = cv2.findHomography(first, now, cv2.LMEDS if len(now) > 8 else 0)[0]
        if matrix is None or not homography.is_plausible(matrix, self._outline[:4]):
            return np.zeros((3, 3)), self._covariance
        misfit = median(lengths(homography.project(matrix, first) - now)) ** 2
        variance = misfit + median(largest_variance(self._point_covariances[seen]))
        small = homography.SmallHomography(now)
        design = small.basis(now).reshape(-1, 8)
        spread = small.basis(homography.project(matrix, self._outline)).reshape(-1, 8)
        return matrix, variance * spread @ np.linalg.solve(
            design.T @ design + 1e-6 * np.eye(8), spread.T
        )

    def result(self) -> ObjectTrack:
        seen, status = self._seen, self._life.status
        outline, count = homography.project(self._homography, self._outline), len(seen)
        covariance = symmetrised(self._covariance) + tuning.INITIAL_VARIANCE / 4 * np.eye(10)
        visible = status <= Status.TRACKED
        variances = largest_variance(self._point_covariances)
        points = PointTracks(
            ids=np.arange(count),
            positions=self._points,
            velocities=self._point_velocities,
            covariances=symmetrised(self._point_covariances),
            quality=seen / (1 + variances / tuning.HALF_QUALITY_VARIANCE),
            age=np.full(count, self._life.age),
            status=np.where(seen, min(status, Status.TRACKED), max(status, Status.COASTING)),
            tqi=np.zeros(count),
        )
        return ObjectTrack(
            id=self._life.id,
            box=boxes.bounds_of(outline[:4]),
            center=outline[4],
            velocity=self._velocity,
            covariance=covariance[8:, 8:],
            corners=outline[:4],
            quality=float(visible * np.sqrt(seen.mean()) / (1 + covariance[:8, :8].trace() / 8)),
            status=status,
            age=self._life.age,
            homography=self._homography,
            corner_covariance=covariance[:8, :8],
            points=points,
            motion_points=self._filter.motion,
        )


_UNIT_SQUARE = boxes.corners_of(np.array([0, 0, 1, 1])).astype(np.float32)
