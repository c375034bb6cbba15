"""The points that a visual-inertial estimator should get: static, and in unbroken runs."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, median, where
from feature_tracker.core.results import PointTracks, Status
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Camera, Normalized
from feature_tracker.trackers.points import tuning
from feature_tracker.vision.motion.epipolar import epipolar_distances, parallax
from feature_tracker.vision.motion.tuning import FEWEST_MATCHES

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
    rays: Floats
    """N x clouds x 2, the latest first; NaN where the point was not seen."""
    disparities: Floats
    """From the left ray to the right one."""
    sent_ids: Ints  # -1 if it was not in the last cloud
    passes: Ints
    """Tests passed in a row; negative while it is kept out."""

    @classmethod
    def of_new(cls, track_ids: Ints) -> "_Known":
        count = len(track_ids)
        rays = np.full((count, tuning.TESTED_CLOUDS.max(), 2), np.nan)
        return cls(
            track_ids, rays, np.full((count, 2), np.nan), np.full(count, -1), np.zeros(count, int)
        )


def _nobody() -> _Known:
    return _Known.of_new(np.zeros(0, int))


class CloudSelector:
    """Turns point tracks into clouds, at a rate and with ids of its own."""

    def __init__(self) -> None:
        self._next_id = 0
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
        tested = np.isfinite(known.rays[:, 0, 0])
        moving = _off_the_scene(known, rays, camera.focal_length)
        known.passes = np.where(moving, -tuning.FORGIVING_CLOUDS, known.passes + tested)
        known.rays = np.concatenate([rays[:, None], known.rays[:, :-1]], axis=1)
        right = np.full_like(rays, np.nan) if right_rays is None else right_rays[rows]
        widening = np.nan_to_num((right - rays - known.disparities) / (time - self._time))
        known.disparities, self._known, self._time = right - rays, known, time

        # A first sighting constrains nothing, so it need not wait for a test; the second does.
        passed = (known.passes >= 0) & (tracks.status[rows] == Status.TRACKED) & tested.any()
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


def _off_the_scene(known: _Known, rays: Floats, focal_length: float) -> Bools:
    """Return the points that the scene's rigid motion does not explain."""
    moving = np.zeros(len(rays), bool)
    for back in tuning.TESTED_CLOUDS:
        rows = where(np.isfinite(known.rays[:, back - 1, 0]))
        if len(rows) < (tuning.FEWEST_FOR_A_TEST if back == 1 else FEWEST_MATCHES):
            break
        # Points that were seen to move have no say, or their object would bend the geometry.
        voters = known.passes[rows] >= 0
        if count_true(voters) < max(tuning.FEWEST_FOR_A_TEST, len(rows) / 3):
            voters[:] = True
        before, after = known.rays[rows, back - 1], rays[rows]
        tolerance = tuning.RIGID_TOLERANCE * back**tuning.TOLERANCE_GROWTH
        moving[rows] |= _off_their_lines(
            focal_length * before, focal_length * after, voters, tolerance
        )
        # Without parallax the direction of travel is free, and will bend to fit any moving object.
        misses = focal_length * parallax(before, after)
        if median(misses) < tuning.STILL_PARALLAX:
            # What looks like a turn may be a step beside a far wall, with still things before it.
            nearer = tuning.DEPTH_RATIO * focal_length * median(lengths(after - before))
            moving[rows] |= misses > tolerance + nearer
    return moving


def _off_their_lines(before: Floats, after: Floats, voters: Bools, tolerance: float) -> Bools:
    """A loose fit may take in a slow object too, and a tight one only the best-tracked object."""
    for within in (tuning.TIGHT_SHARE * tolerance, tolerance):
        distances = np.abs(epipolar_distances(before[None], after, voters, within, fewest=0)[0])
        if count_true(distances[voters] < within) >= tuning.TIGHT_SUPPORT * count_true(voters):
            break
    result: Bools = distances > tolerance
    return result
