"""The points that a visual-inertial estimator should get: static, and in unbroken runs."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, median, where
from feature_tracker.core.results import PointTracks, Status
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Camera, Normalized
from feature_tracker.trackers.points import tuning
from feature_tracker.vision.motion.epipolar import EpipolarHistory, parallax

ID_LIMIT = 2**24
"""The estimators carry ids as float32."""


@dataclass
class Features(Table):
    """One cloud for an estimator."""

    ids: Ints
    rays: Floats
    pixels: Floats
    velocities: Floats
    """In normalised units a second."""
    right_rays: Floats
    """NaN where there is no match."""
    right_pixels: Floats
    right_velocities: Floats


@dataclass
class _Known(Table):
    """The points that were visible at the time of the last cloud."""

    track_ids: Ints
    history: EpipolarHistory
    disparities: Floats
    """The offset from the left ray to the right one."""
    sent_ids: Ints  # -1 if it was not in the last cloud

    @classmethod
    def of_new(cls, track_ids: Ints) -> "_Known":
        count = len(track_ids)
        unknown = np.full((count, 2), np.nan)
        return cls(
            track_ids,
            EpipolarHistory.empty(count, tuning.CLOUD_KEYFRAMES),
            unknown,
            np.full(count, -1),
        )


def _nobody() -> _Known:
    return _Known.of_new(np.zeros(0, int))


class CloudSelector:
    """Turns point tracks into clouds, at a rate and with ids of its own."""

    def __init__(self) -> None:
        self._next_id = self._cloud_number = 0
        self._known, self._due = _nobody(), -np.inf
        self._camera: Camera | None = None
        self._time = -np.inf

    def restart(self) -> None:
        self._known, self._due = _nobody(), -np.inf

    def select(
        self,
        tracks: PointTracks,
        normalized: Normalized,
        camera: Camera,
        time: float,
        rate: float,
        right_rays: Floats | None = None,
    ) -> Features | None:
        """Return the next cloud, or None if none is due. A `rate` of 0 means every frame."""
        period = 1 / rate if rate else 0.0
        if time < self._due - 0.1 * period:
            return None
        self._due = (
            max(self._due, time - period / 2) + period if np.isfinite(self._due) else time + period
        )
        if self._camera and self._camera.intrinsics != camera.intrinsics:
            self._known = _nobody()  # the old rays would look like motion
        self._camera = camera

        rows = where(tracks.visible & normalized.valid)
        rays, known = normalized.positions[rows], self._recall(tracks.ids[rows])
        any_continues = np.isfinite(known.history.places).any()
        places = camera.focal_length * rays
        known.history.test(
            places, tuning.MIN_CLOUD_MATCHES, tuning.CLOUD_FIT_SCALE, tuning.CLOUD_TOLERANCE
        )
        known.history.ban(_moving_before_a_still_camera(known.history, places, camera.focal_length))
        known.history.remember(places, self._cloud_number)
        self._cloud_number += 1
        right = np.full_like(rays, np.nan) if right_rays is None else right_rays[rows]
        widening = np.nan_to_num((right - rays - known.disparities) / (time - self._time))
        known.disparities, self._known, self._time = right - rays, known, time

        # A first sighting constrains nothing, so it need not wait for a test; the second does.
        passed = (known.history.bans == 0) & (tracks.status[rows] == Status.TRACKED) & any_continues
        known.sent_ids[~passed] = -1
        fresh = where(passed & (known.sent_ids < 0))
        known.sent_ids[fresh] = (self._next_id + np.arange(len(fresh))) % ID_LIMIT
        self._next_id = (self._next_id + len(fresh)) % ID_LIMIT
        if not passed.any():
            return None  # VINS-Mono cannot take an empty cloud
        sent = rows[passed]
        return Features(
            known.sent_ids[passed],
            rays[passed],
            tracks.positions[sent],
            normalized.velocities[sent],
            right[passed],
            tracks.right_positions[sent],
            normalized.velocities[sent] + widening[passed],
        )

    def _recall(self, track_ids: Ints) -> _Known:
        known, before = _Known.of_new(track_ids), self._known
        _, now, then = np.intersect1d(
            track_ids, before.track_ids, assume_unique=True, return_indices=True
        )
        known.put(now, before.take(then))
        return known


def _moving_before_a_still_camera(
    history: EpipolarHistory, places: Floats, focal_length: float
) -> Bools:
    """Return the points that miss the rotation of a camera that has not travelled.

    Without parallax the direction of travel is free, and epipolar lines fit any moving object.
    """
    moving = np.zeros(len(places), bool)
    for earlier in history.places.swapaxes(0, 1):
        if len(rows := where(np.isfinite(earlier[:, 0]))) < tuning.MIN_CLOUD_MATCHES:
            continue
        before, after = earlier[rows], places[rows]
        misses = focal_length * parallax(before / focal_length, after / focal_length)
        if median(misses) < tuning.STILL_PARALLAX:
            # What looks like a turn may be a step beside a far wall, with static things before it.
            nearer = tuning.DEPTH_RATIO * median(lengths(after - before))
            moving[rows] |= misses > tuning.MAX_STILL_MISS + nearer
    return moving
