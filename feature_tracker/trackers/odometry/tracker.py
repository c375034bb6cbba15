"""One frame of the odometry, step by step."""

from collections.abc import Mapping

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, count_true, where
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Odometry, Status
from feature_tracker.filters.landmarks import Observations
from feature_tracker.filters.resection import Correspondences, resect
from feature_tracker.filters.sensor_errors import SensorErrors
from feature_tracker.filters.sliding_window import SlidingWindow
from feature_tracker.geometry.poses import UncertainPose, inverted, velocity_of
from feature_tracker.trackers.base import Tracker, TrackerState
from feature_tracker.trackers.odometry import tuning
from feature_tracker.trackers.odometry.front_end import FrontEnd
from feature_tracker.trackers.odometry.motion import MotionModel
from feature_tracker.trackers.odometry.observations import observed_tracks
from feature_tracker.trackers.odometry.parameters import OdometryParameters
from feature_tracker.trackers.odometry.path import Drift, SmoothPath
from feature_tracker.trackers.odometry.relocaliser import Relocaliser
from feature_tracker.vision.image.mask import Mask

NEEDS_RANGE = (
    "odometry needs a second camera or depth, since one camera alone cannot tell distances"
)


class OdometryState(TrackerState[OdometryParameters, Odometry]):
    """Point tracks, the sliding window that they feed, and the path that follows from it."""

    def __init__(
        self, frame: FrameSet, parameters: OdometryParameters, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(parameters)
        self._points = FrontEnd(frame, parameters.of_tracks(), ids, mask)
        self._tracks = self._points.result()
        seen = observed_tracks(self._tracks, frame)
        self._rng = np.random.default_rng(parameters.seed)
        self._motion, self._path, self._drift = MotionModel(), SmoothPath(), Drift()
        self._window = SlidingWindow(SensorErrors(), np.eye(4), np.zeros(6), seen)
        self._relocaliser = Relocaliser(self._rng)
        self._velocity_covariance = self._motion.covariance
        self._inliers, self._unseen = count_true(seen.has_depth), 0.0
        """The landmarks with a depth that agree with the pose, and the seconds since enough did."""
        self._status = Status.NEW if self._inliers >= tuning.MIN_INLIERS else Status.LOST

    @property
    def faults(self) -> dict[str, str]:
        return self._points.faults

    @property
    def sensor(self) -> SensorErrors:
        return self._window.sensor

    def configure(self, changes: Mapping[str, object]) -> None:
        super().configure(changes)
        self._points.configure(self._parameters.of_tracks())

    def update(self, frame: FrameSet, dt: float) -> None:
        gyro = self._points.take(frame)
        predicted = self._motion.predict(dt, self._unseen, gyro, self._parameters)
        self._points.follow(frame, dt, predicted.pose, self._static_landmarks())
        self._tracks = self._points.result()
        seen = observed_tracks(self._tracks, frame)
        step, inliers = self._measure(seen, predicted, dt) or self._coast(seen, predicted, dt)
        self._motion.update(step, dt)
        self._advance(step, inliers, dt)
        if self._relocaliser.is_seeking:
            self._relocalise(seen)
        elif inliers and frame.lens:
            frames = self._points.frames
            camera = frames.camera(frame.lens)
            self._relocaliser.remember(frames.current, camera, self._window.pose, inliers)

    def result(self) -> Odometry:
        measured = self._status <= Status.TRACKED
        return Odometry(
            pose=self._path.pose,
            covariance=self._drift.covariance,
            velocity=self._path.velocity,
            velocity_covariance=self._velocity_covariance,
            quality=min(self._inliers / self._parameters.max_tracks, 1.0) if measured else 0.0,
            status=self._status,
            tracks=self._tracks,
        )

    def _static_landmarks(self) -> Floats:
        """Return the static landmarks with a depth that the camera last saw, in its frame."""
        window, landmarks = self._window, self._window.landmarks
        usable = (
            window.in_view & landmarks.has_depth & (self._points.static_time(landmarks.ids) >= 0)
        )
        result: Floats = landmarks.points[usable] @ inverted(window.pose).T
        return result

    def _measure(
        self, seen: Observations, predicted: UncertainPose, dt: float
    ) -> tuple[UncertainPose, Correspondences] | None:
        """Return the measured step and its static inliers, or None if too few landmarks agree."""
        window = self._window
        known, rows = window.rows_of(seen.ids)
        if len(rows) < tuning.MIN_INLIERS:
            return None
        static_time, twist = (
            self._points.static_time(window.landmarks.ids),
            velocity_of(predicted.pose, dt),
        )
        votes, voters = _votes(static_time[rows]), static_time >= 0
        prior = UncertainPose(window.pose @ predicted.pose, predicted.covariance)
        fit = resect(window.matches(rows, seen.take(known), votes, twist), prior, self._rng)
        voters[rows[~fit.inliers]] = False
        if len(static := where(voters[rows])) < tuning.MIN_INLIERS:
            return None
        window.add(fit.pose, dt, rows[fit.inliers], seen.take(known[fit.inliers]))
        step = window.adjust(predicted, dt, voters)
        inliers = window.matches(rows[static], seen.take(known[static]), votes[static], twist)
        self._points.judge(seen.ids[known[~fit.inliers]], dt)
        window.start_landmarks(seen.take(np.delete(np.arange(len(seen)), known[fit.inliers])))
        return step, inliers

    def _coast(
        self, seen: Observations, predicted: UncertainPose, dt: float
    ) -> tuple[UncertainPose, None]:
        """Take the predicted step, and begin a new window with whatever the frame shows."""
        pose, twist = self._window.pose @ predicted.pose, velocity_of(predicted.pose, dt)
        self._window = SlidingWindow(self._window.sensor, pose, twist, seen)
        self._points.judge(np.zeros(0, int), dt)
        return predicted, None

    def _advance(self, step: UncertainPose, inliers: Correspondences | None, dt: float) -> None:
        """Extend the path to the window's latest pose, and set the covariances and the status."""
        self._inliers = count_true(inliers.landmarks.has_depth) if inliers else 0
        measured = self._inliers >= tuning.MIN_INLIERS
        before, after = self._path.estimate, self._window.pose
        self._path.advance(after, dt)
        sizes = np.linalg.norm(dt * self._path.velocity.reshape(2, 3), axis=1).repeat(3)
        covariance = step.covariance + np.diag((tuning.SCALE_ERROR * sizes) ** 2)
        share = tuning.VELOCITY_VARIANCE_SHARE if measured else 1.0
        self._velocity_covariance = share * covariance / dt**2
        self._drift.add(before, after, covariance, measured)
        self._relocaliser.note_step(before, after, covariance, dt, measured)
        self._unseen = 0.0 if measured else self._unseen + dt
        lost = self._unseen > self._parameters.lost_after or self._status == Status.LOST
        self._status = Status.TRACKED if measured else Status.LOST if lost else Status.COASTING

    def _relocalise(self, seen: Observations) -> None:
        """Correct the pose by the old landmarks, if the image is good enough and shows them."""
        if (ranged := count_true(seen.has_depth)) < tuning.MIN_INLIERS:
            return
        image, window = self._points.frames.current, self._window
        if (pose := self._relocaliser.seek(image, window.pose, self._motion.velocity)) is not None:
            window.move_to(pose)
            self._path.correct(pose, self._relocaliser.blind_time / 2)
            self._inliers, self._unseen, self._status = ranged, 0.0, Status.TRACKED


def _votes(static_time: Floats) -> Floats:
    """Return each landmark's weight in the choice of a pose: the longer static, the greater."""
    votes = ((static_time + tuning.DISTRUST_TIME) / (tuning.TRUST_TIME + tuning.DISTRUST_TIME)) ** 2
    result: Floats = (votes + 1e-3) / (votes.max() + 1e-3)
    return result


class OdometryTracker(Tracker[OdometryParameters, Odometry]):
    """Estimates the camera's path. A frame without a right image or depth is still answered."""

    def __init__(self, parameters: OdometryParameters, mask: Mask | None) -> None:
        super().__init__(parameters)
        self._mask = mask

    @property
    def sensor_errors(self) -> Floats:
        """The estimated readout time in seconds, and the disparity offset in pixels."""
        return self._state.sensor.values if isinstance(self._state, OdometryState) else np.zeros(2)

    def _begin(self, frame: FrameSet, target: object) -> OdometryState:
        if target is not None:
            raise TargetError("odometry finds its own points, and takes no target")
        if self._mask:
            self._mask.check_fits(frame.image.shape)
        return OdometryState(frame, self._parameters, self._ids, self._mask)
