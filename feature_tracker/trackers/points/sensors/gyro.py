"""The gyro as a control input, for as long as the images bear it out.

Its rotation is compared with that of the tracks, which also gives the bias. A gyro that keeps
failing this test is left out until it agrees again. Unless it passed the latest test, a few points
must first be found where it sends them, at least as well as without it.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, count_true, median, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.filters.gyro import BiasFilter, GyroSamples, integrate, is_pinned
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.egomotion import rotation_matrix, turn_correction
from feature_tracker.trackers.points.sensors import tuning
from feature_tracker.trackers.points.tracks import Estimates, PointTable
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import flow
from feature_tracker.vision.motion.gyro_rotation import ImageRotation
from feature_tracker.vision.motion.tuning import GOOD_CORRELATION

_DISAGREES = (
    "the gyro is not used, since it disagrees with the images. If its mount is wrong, set "
    "imu_rotation; if its stamps are late, imu_time_shift; in Python, with_imu takes both. "
    "Or is it saturated, not in rad/s, or the topic of an accelerometer?"
)
_ABSENT = (
    "the gyro is not used, since its samples have gaps, are NaN, or are on another clock; "
    "imu_time_shift mends a small offset of the clocks, and use_imu turns the gyro off"
)


@dataclass(frozen=True)
class _Step:
    """The gyro's rotation into one frame, in the camera's axes and less the bias."""

    camera: Camera
    vector: Floats
    dt: float
    rate_change: float
    """The change of the rate of turn from the previous frame to this one, in rad/s."""
    pinned: bool
    """Whether an axis stood at its highest rate, as one does at the end of its range."""

    @property
    def rotation(self) -> Floats:
        return rotation_matrix(-self.vector)


class GyroControl:
    """Turns samples into the camera's rotation, and judges it."""

    def __init__(self, frames: PyramidPair, table: PointTable, first: FrameSet) -> None:
        self._frames, self._life = frames, table.life
        self._samples, self.filter = GyroSamples(), BiasFilter()
        self._time = self._judged_at = self._served_at = first.time
        self._step: _Step | None = None
        self._at_rest = True  # as the first tracks are taken to be
        self._doubt = 0.0
        self._agreed: bool | None = None  # at the last comparison
        self._pinned_agreed: bool | None = None  # at all comparisons of such steps
        self._distrusted = self._given = False
        self._add_samples(first)

    @property
    def faults(self) -> dict[str, str]:
        if self._given and self._time - self._served_at > tuning.MAX_GYRO_SILENCE:
            return {"gyro_samples": _ABSENT}
        return {"gyro": _DISAGREES} if self._distrusted else {}

    def turn(self, frame: FrameSet, last: Estimates) -> ImageRotation | None:
        """Return the rotation into the frame that was just pushed, if it can be relied on."""
        self._add_samples(frame)
        before, step, at_rest = self._step, self._integrated(frame), self._at_rest
        self._step, self._time, self._at_rest, self._given = (
            step,
            frame.time,
            False,
            frame.imu is not None,
        )
        if step is None:
            return None
        self._served_at = frame.time
        self.filter.predict(step.dt)
        if self._distrusted or (step.pinned and not self._pinned_agreed):
            return None
        before = before or step  # with no better guess, the turn was steady
        turn = ImageRotation(
            step.camera,
            step.rotation,
            np.eye(3) if at_rest else before.rotation,
            step.dt / before.dt,
        )
        return turn if self._agreed or self._helps(turn, last, step.dt) else None

    def covariance(self) -> Floats:
        """Return the 3 x 3 covariance of the rotation that `turn` has just returned."""
        step = self._step
        assert step
        noise = (
            tuning.GYRO_SCALE_ERROR * float(np.linalg.norm(step.vector))
            + tuning.GYRO_TIME_ERROR * step.rate_change
            + tuning.GYRO_NOISE
        )
        result: Floats = self.filter.covariance * step.dt**2 + noise**2 * np.eye(3)
        return result

    def judge(self, origins: Floats, positions: Floats, continued: Bools) -> None:
        """Hold the latest rotation against the tracks that were seen in both its frames."""
        step, waited = self._step, self._time - self._judged_at
        if step is None or (
            self._agreed and not step.pinned and waited < tuning.COMPARISON_INTERVAL
        ):
            return
        rays = step.camera.directions(np.concatenate([origins[continued], positions[continued]]))
        pairs = rays.reshape(2, -1, 3)
        before, after = pairs[:, np.isfinite(pairs).all(axis=(0, 2))]
        if len(before) < tuning.MIN_GYRO_MATCHES:
            return
        self._judged_at, prior = self._time, self.covariance()
        found = turn_correction(before @ step.rotation.T, after, prior)
        size = median(np.linalg.norm(after - before, axis=1))
        slack = tuning.AGREEMENT_SLACK + 3 * step.dt * np.sqrt(self.filter.covariance.trace() / 3)
        agrees = bool(np.linalg.norm(found.vector) < slack + tuning.AGREEMENT_SHARE * size)
        # A gross error is not corrected, since the prior forbids it, and shows in the tracks.
        agrees &= (
            median(np.abs(found.misses)) < tuning.AGREEMENT_SLACK + tuning.SCATTER_SHARE * size
        )
        if agrees:
            self.filter.update(
                found.vector, prior, found.information / tuning.MATCH_REDUNDANCY, step.dt
            )
        # While the camera is still, any gyro agrees.
        self._agreed = agrees
        if step.pinned:  # saturated, or a simulated gyro in a steady turn
            self._pinned_agreed = agrees and self._pinned_agreed is not False
        if not agrees or size > 2 * slack:
            self._doubt += tuning.DOUBT_RATE * ((not agrees) - self._doubt)
        self._doubt = min(self._doubt, tuning.MAX_DOUBT)
        self._distrusted = self._doubt > tuning.DOUBT_LIMITS[self._distrusted]

    def _add_samples(self, frame: FrameSet) -> None:
        if frame.imu is not None and frame.calibration:
            zero = frame.time - frame.calibration.time_shift
            self._samples.add(frame.imu[:, :4] + (zero, 0, 0, 0), self._time, frame.time)

    def _integrated(self, frame: FrameSet) -> _Step | None:
        calibration = frame.calibration
        if calibration is None or (found := self._samples.rates(self._time, frame.time)) is None:
            return None
        times, rates = found
        pinned = is_pinned(rates)
        if calibration.camera_from_imu:
            rates = rates @ np.reshape(calibration.camera_from_imu, (3, 3)).T
        return _Step(
            self._frames.camera(calibration.left),
            integrate(times, rates - self.filter.bias),
            frame.time - self._time,
            float(np.linalg.norm(rates[-1] - rates[0])),
            pinned,
        )

    def _helps(self, turn: ImageRotation, last: Estimates, dt: float) -> bool:
        """Return whether a few points are tracked at least as well with the rotation as without."""
        rows = where(self._life.visible)
        probes = last.take(rows[:: len(rows) // tuning.GYRO_PROBES + 1])
        origins, plain, levels = (
            probes.positions,
            probes.velocities * dt,
            np.zeros(len(probes), int),
        )
        turned = turn.at(origins)
        starts = (
            (plain + turned.changes, turned.inverse_warps(np.arange(len(probes)))),
            (plain, None),
        )
        with_gyro, without = (
            count_true(
                flow.track(self._frames, origins, steps, levels, warps)[1] > GOOD_CORRELATION
            )
            for steps, warps in starts
        )
        return with_gyro >= without
