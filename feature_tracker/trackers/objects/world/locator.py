"""From tracked boxes to positions and velocities in metres."""

from dataclasses import replace

import numpy as np

from feature_tracker.core.arrays import Floats, count_true, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import Objects, Status
from feature_tracker.filters import imm
from feature_tracker.geometry.camera import lifted
from feature_tracker.trackers.objects.world import motion, tuning
from feature_tracker.trackers.objects.world.candidates import Association, Candidates
from feature_tracker.trackers.objects.world.scene_flow import scene_flow
from feature_tracker.trackers.objects.world.states import WorldStates
from feature_tracker.trackers.objects.world.view import View
from feature_tracker.trackers.pair_check import PairCheck
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.regions.range_images import StereoImages

Centres = dict[int, tuple[Floats, Floats]]
"""By id, the middle of the visible surface in the optical frame, and its covariance."""


class Locator:
    """Filters each object in the frame of the poses, or in the camera's until a pose comes."""

    def __init__(self) -> None:
        self._states, self._check = WorldStates.unknown(0), PairCheck()
        self._rows: dict[int, int] = {}
        """The row of `_states` that holds each object, by the object's id."""
        self._before: Pyramid | None = None
        self._is_fixed, self._camera_position = False, np.zeros(3)

    @property
    def faults(self) -> dict[str, str]:
        return self._check.faults

    def locate(self, tracks: Objects, frame: FrameSet, dt: float) -> Objects:
        """Return the tracks with their fields in metres, `dt` seconds after the last call."""
        pose, alive = self._pose_of(frame), [each for each in tracks if each.status != Status.LOST]
        if not alive or (frame.depth is None and frame.right is None and not self._rows):
            self._rows = {}
            return tracks
        self._predict([track.id for track in alive], dt)
        view, centres = View.of(frame, np.eye(4) if pose is None else pose, self._check), {}
        if view and self._before and pose is not None:
            self._update_velocities(self._before, view, dt)
        self._states.points.positions[:] = np.nan
        if view and (seen := tuple(track for track in alive if track.visible)):
            centres = self._update_positions(seen, view, dt, is_posed=pose is not None)
        self._before = view.pyramid if view else None
        if pose is not None:
            self._camera_position = pose[:3, 3].copy()
        return self._completed(tracks, centres)

    def _pose_of(self, frame: FrameSet) -> Floats | None:
        """Return None for a frame whose place in the filter's frame is not known."""
        if not self._is_fixed and (frame.pose is not None or frame.fixed_frame):
            self._is_fixed, self._rows = True, {}
        return frame.pose if self._is_fixed else np.eye(4)

    def _predict(self, ids: list[int], dt: float) -> None:
        rows = np.array([self._rows.get(key, -1) for key in ids])
        self._states = states = self._states.rearranged(rows)
        self._rows = {key: row for row, key in enumerate(ids)}
        states.unmeasured_time += dt
        states.forget_stale()
        states.models = motion.predict(states.models, states.sizes, dt)

    def _update_velocities(self, before: Pyramid, view: View, dt: float) -> None:
        models = self._states.models
        found = scene_flow(before, view, self._states.points, imm.combine(models)[0][:, 3:], dt)
        if len(rows := found.rows):
            clutter = np.full(len(rows), np.log(tuning.FALSE_VELOCITY_DENSITY))
            updated = imm.update(
                models.take(rows), found.means, found.covariances, motion.VELOCITY, clutter
            )
            models.put(rows, updated.models)

    def _update_positions(self, seen: Objects, view: View, dt: float, is_posed: bool) -> Centres:
        """Without a pose, the centres are measured as if the objects were new, and not filtered."""
        rows = np.array([self._rows[track.id] for track in seen])
        candidates = Candidates(view, np.array([track.box for track in seen]))
        if not self._believes(view, candidates):
            self._rows = {}  # whatever a faulty pair has measured so far was chance
            return {}
        states = self._states.take(rows) if is_posed else WorldStates.unknown(len(rows))
        match, expected = _associated(states, candidates, view, dt)
        points, covariances = _centres(seen, view, *candidates.depths_of(match, expected))
        _update_filters(states, view, points, covariances)
        measured = where(match.is_measured & np.isfinite(points[:, 2]))
        states.unmeasured_time[measured] = 0
        states.sizes[measured] = (candidates.angular_sizes * points[:, 2])[measured]
        states.points.put(measured, candidates.points_of(match).take(measured))
        if is_posed:
            self._states.put(rows, states)
        covariances += _scale_errors(points)
        return {seen[row].id: (points[row], covariances[row]) for row in measured.tolist()}

    def _believes(self, view: View, candidates: Candidates) -> bool:
        if not isinstance(view.ranges, StereoImages):
            return True
        matched = count_true(np.isfinite(candidates.samples))
        return self._check.believes(view.ranges.search, candidates.pixels.reshape(-1, 2), matched)

    def _completed(self, tracks: Objects, centres: Centres) -> Objects:
        states, results = self._states, []
        means, covariances = imm.combine(states.models)
        covariances[:, :3, :3] += _scale_errors(means[:, :3] - self._camera_position)
        has_estimate = states.has_estimate
        for track in tracks:
            point, spread = centres.get(track.id, (track.center_3d, track.covariance_3d))
            state = track.world_position, track.world_velocity, track.world_covariance
            if (row := self._rows.get(track.id)) is not None and has_estimate[row]:
                state = means[row, :3], means[row, 3:], covariances[row]
            results.append(
                replace(
                    track,
                    center_3d=point,
                    covariance_3d=spread,
                    world_position=state[0],
                    world_velocity=state[1],
                    world_covariance=state[2],
                )
            )
        return tuple(results)


def _associated(
    states: WorldStates, candidates: Candidates, view: View, dt: float
) -> tuple[Association, Floats]:
    """Choose each object's surface, and return that with its predicted depth, or with NaN."""
    (means, covariances), axis = imm.combine(states.models), view.pose[:3, 2]
    variances = covariances[:, :3, :3] @ axis @ axis
    depths = np.where(states.has_estimate, view.to_camera(means[:, :3])[:, 2], np.nan)
    match = candidates.associate(depths, variances, states.occluders)
    states.scores = np.minimum(states.scores + dt * match.evidence, tuning.MAX_TRACK_SCORE)
    if (contradicted := states.scores < 0).any():
        states.forget_stale()
        depths[contradicted] = np.nan
        match = candidates.associate(depths, variances, states.occluders)
    states.occluders = match.occluders
    return match, depths


def _centres(seen: Objects, view: View, depths: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Return the centres of the boxes at these depths, with covariances, in the optical frame."""
    pixels = np.array([track.center for track in seen])
    covariances = np.array([track.covariance for track in seen])
    return lifted(view.camera.normalize(pixels, 0 * pixels, covariances), depths, variances)


def _scale_errors(rays: Floats) -> Floats:
    """Return the covariance that the calibration adds at these offsets from the camera."""
    result: Floats = tuning.DEPTH_SCALE_ERROR**2 * rays[:, :, None] * rays[:, None]
    return result


def _update_filters(states: WorldStates, view: View, points: Floats, covariances: Floats) -> None:
    """Take a point of the optical frame for each object, or NaN. A new estimate starts there."""
    positions, noise = view.to_fixed(points), view.covariances_to_fixed(covariances)
    usable, known = points[:, 2] > 0, states.has_estimate
    if len(rows := where(usable & known)):
        models = states.models.take(rows)
        states.models.put(
            rows, imm.update(models, positions[rows], noise[rows], motion.POSITION).models
        )
    if len(rows := where(usable & ~known)):
        states.models.put(rows, motion.first_models(positions[rows], noise[rows]))
