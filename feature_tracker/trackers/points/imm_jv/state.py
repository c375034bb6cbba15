"""One frame of the tracker, step by step."""

import numpy as np
from scipy.special import chdtri

from feature_tracker.association import assignment
from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Column
from feature_tracker.filters import imm, point_imm
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.imm_jv.control import control_input
from feature_tracker.trackers.points.imm_jv.corner_matcher import CornerMatcher
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.matcher import CandidateMatcher
from feature_tracker.trackers.points.measurements import Measurements, OwnMotion, Prediction
from feature_tracker.trackers.points.patch_matcher import PatchMatcher
from feature_tracker.trackers.points.state import PointState
from feature_tracker.trackers.points.tracks import Estimates, PointBirths
from feature_tracker.trackers.points.tuning import BIRTH_SIGMA, MAX_WIDTH_COST
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.motion.gyro_rotation import ImageRotation
from feature_tracker.vision.motion.scene_motion import Motion, SceneMotion


class ImmJvState(PointState[ImmJvParameters]):
    """An IMM filter per point, and one assignment of the frame's measurements to all of them."""

    def __init__(
        self, frame: FrameSet, parameters: ImmJvParameters, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(frame, parameters, ids, mask)
        self._models = self._table.register(self._first_models)
        self._innovations = self._table.attach(self._no_innovations)
        self._scene = SceneMotion(self._frames)
        self._matcher: CandidateMatcher[ImmJvParameters] = (
            PatchMatcher(self._frames, self._corners, self._table)
            if parameters.measurement == "patch"
            else CornerMatcher(self._frames, self._table, parameters.corner_quality)
        )

    def _follow(self, dt: float, turn: ImageRotation | None) -> tuple[Estimates, Bools]:
        matcher, parameters = self._matcher, self._parameters
        motion = self._scene_motion(dt, turn)
        own = matcher.own_motion(self._estimates.positions, motion, parameters)
        prediction = self._predict(motion, own, dt)
        candidates = self._gate(matcher.find(prediction, parameters), prediction)
        accepted = self._assign(candidates, matcher.places(candidates, prediction))
        matcher.learn(accepted, parameters)
        return self._update(prediction.models, accepted)

    def _scene_motion(self, dt: float, turn: ImageRotation | None) -> Motion:
        last = self._estimates
        if not (self._parameters.scene_motion or self._parameters.local_flow):
            return Motion.steady(last.velocities * dt)
        return self._scene.measure(last.points(self._life, self._matcher.levels), dt, turn)

    def _predict(self, motion: Motion, own: OwnMotion, dt: float) -> Prediction:
        """The IMM's mixing (1 to 4), the control input, and each model's time update."""
        last, parameters, densities = self._estimates, self._parameters, self._densities()
        switching = imm.switching_matrix(len(densities), parameters.switch_probability)
        control = control_input(last.velocities, motion, own, dt, parameters)
        models = point_imm.predict(self._models, switching, control, dt, densities)
        if parameters.local_flow:
            # The jump of a point that is found again is no velocity.
            hidden = where(~self._life.visible)
            models.means[hidden, -1, 2:] = models.means[hidden, 0, 2:]
        return Prediction(models, last.positions, motion, own, parameters.gate)

    def _gate(self, found: Measurements, prediction: Prediction) -> Measurements:
        """Keep the measurements inside any model's gate (14), and add the cost of place (15)."""
        parameters = self._parameters
        widest = MAX_WIDTH_COST if parameters.measurement == "patch" else np.inf
        found.costs = prediction.costs(found, widest)
        return found.take(
            where((found.costs < parameters.miss_cost) & self._usable(found.positions))
        )

    def _assign(self, candidates: Measurements, places: Ints) -> Measurements:
        """Solve the assignment problem between tracks and places."""
        optimal = self._parameters.association == "jv"
        solve = assignment.jonker_volgenant if optimal else assignment.nearest_neighbour
        return candidates.take(
            solve(candidates.rows, places, candidates.costs, self._parameters.miss_cost)
        )

    def _update(self, models: imm.Models, accepted: Measurements) -> tuple[Estimates, Bools]:
        """Update the filters (6 to 9) and the quality indicators; also say who was measured."""
        parameters, measured = self._parameters, np.zeros(len(models), bool)
        measured[accepted.rows] = True
        missed = where(~measured)
        if parameters.local_flow:
            # A step that no measurement confirms has most often followed an occluder.
            models.means[missed, -1] = models.means[missed, 0]
        if parameters.virtual_measurements:
            accepted = accepted.joined(self._virtual_measurements(models, missed))
        new = point_imm.update(models, accepted.rows, accepted.positions, accepted.covariances)
        self._models.assign(imm.Models(new.means, new.covariances, new.log_weights))
        new.distances2[missed] = parameters.gate  # (21)
        self._innovations.values += new.distances2  # (19)
        tqi = (np.exp(new.log_weights) * self._innovations.values).sum(axis=1)  # (20)
        covariances = new.position_covariances + self._matcher.drift
        return Estimates(new.positions, new.velocities, covariances, tqi), measured

    def _virtual_measurements(self, models: imm.Models, rows: Ints) -> Measurements:
        """Return the predictions of unmeasured tracks, with a corner's noise added (16)."""
        count, sigma = len(rows), self._parameters.corner_noise
        positions = imm.combine(models.take(rows))[0][:, :2] + self._rng.normal(
            0, sigma, (count, 2)
        )
        noise = isotropic(np.full(count, sigma**2))
        return Measurements.without_template(rows, positions, noise, np.zeros(count))

    def _implausible(self) -> Bools:
        parameters = self._parameters
        ended = self._matcher.drifted(parameters)
        if parameters.tqi_confidence < 1:
            # The indicator is chi-square distributed, with two degrees of freedom a frame.
            threshold = chdtri(2 * self._life.age, 1 - parameters.tqi_confidence)
            ended |= self._estimates.tqi > threshold
        return ended

    def _densities(self) -> Floats:
        """Return the process noise of each model in use, in working pixels."""
        slow, fast = self._parameters.process_noise_slow, self._parameters.process_noise_fast
        chosen = {"imm": [slow, fast], "kalman_slow": [slow], "kalman_fast": [fast]}
        return np.array([q * self._parameters.scale**2 for q in chosen[self._parameters.filter]])

    def _birth_sigma(self) -> float:
        parameters = self._parameters
        return BIRTH_SIGMA if parameters.measurement == "patch" else parameters.corner_noise

    def _spare_corners(self) -> Floats | None:
        return self._matcher.spare_corners if isinstance(self._matcher, CornerMatcher) else None

    def _first_models(self, births: PointBirths) -> imm.Models:
        sigma, speed = self._birth_sigma(), self._parameters.initial_speed * self._parameters.scale
        covariances = np.zeros((len(births), 4, 4))
        covariances.reshape(-1, 16)[:, ::5] = sigma**2, sigma**2, speed**2, speed**2
        means = np.concatenate([births.positions, births.velocities], axis=1)
        return imm.Models.alike(means, covariances, len(self._densities()))

    def _no_innovations(self, count: int) -> Column:
        """Per model, the sum of the squared normalised innovations (19)."""
        return Column(np.zeros((count, len(self._densities()))))
