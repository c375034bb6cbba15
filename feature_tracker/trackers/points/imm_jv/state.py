"""One frame of the tracker, step by step."""

import numpy as np
from scipy.special import chdtri

from feature_tracker.association import assignment
from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Column
from feature_tracker.filters import gaussian, imm
from feature_tracker.filters.models import leading
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.imm_jv import control, tuning
from feature_tracker.trackers.points.imm_jv.candidates import (
    CandidateMatcher,
    Candidates,
    Prediction,
)
from feature_tracker.trackers.points.imm_jv.corner_matcher import CornerMatcher
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.imm_jv.patch_candidates import PatchCandidates
from feature_tracker.trackers.points.state import PointState
from feature_tracker.trackers.points.tracks import Estimates, PointBirths
from feature_tracker.trackers.points.tuning import BIRTH_SIGMA
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.motion.scene_motion import Motion, SceneMotion
from feature_tracker.vision.motion.turn import Turn

POSITION = leading(2, state_size=4)


class ImmJvState(PointState[ImmJvParameters]):
    """An IMM filter per point, and one assignment of the frame's matches to all of them."""

    def __init__(
        self, frame: FrameSet, parameters: ImmJvParameters, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(frame, parameters, ids, mask)
        self._models = self._table.register(self._first_models)
        self._misfits = self._table.attach(self._no_misfits)
        self._scene = SceneMotion(self._frames)
        self._matcher: CandidateMatcher = (
            PatchCandidates(self._frames, self._table, peaks=2)
            if parameters.measurement == "patch"
            else CornerMatcher(self._table, self._frames.current, parameters.corner_quality)
        )

    def _follow(self, dt: float, turn: Turn | None) -> tuple[Estimates, Bools]:
        pyramid, parameters = self._frames.current, self._parameters
        motion = self._image_motion(dt, turn)
        chained = self._matcher.chain(self._estimates, motion, dt, parameters)
        prediction = Prediction(
            self._predict(motion, dt), motion, chained, self._estimates.positions
        )
        candidates, accept = self._matcher.candidates(pyramid, prediction, parameters)
        pairs, costs = self._gate(prediction.models, candidates)
        pairs = self._assign(candidates, pairs, costs)
        accept(pairs)
        chosen = candidates.take(pairs)
        measured = self._correct(prediction.models, chosen)
        self._continue(where(~measured), motion)
        return self._combine(), measured

    def _image_motion(self, dt: float, turn: Turn | None) -> Motion:
        last = self._estimates
        if not (self._parameters.scene_motion or self._parameters.local_flow):
            return Motion.steady(last.velocities * dt)
        return self._scene.measure(last.points(self._life, self._matcher.levels), dt, turn)

    def _predict(self, motion: Motion, dt: float) -> imm.Models:
        """The IMM's mixing (1 to 4), the control input, and each model's time update."""
        parameters, densities = self._parameters, self._densities()
        switching = imm.switching_matrix(len(densities), parameters.switch_probability)
        models = imm.mix(self._models, switching)
        models = control.apply_image_motion(
            models,
            motion,
            self._estimates.velocities,
            dt,
            parameters.scene_motion,
            parameters.local_flow,
        )
        return imm.coast(models, dt, densities)

    def _gate(self, models: imm.Models, candidates: Candidates) -> tuple[Ints, Floats]:
        """Keep the pairs inside any model's gate (14), at -log of their mixed likelihood (15)."""
        paired = models.take(candidates.rows)
        distances2, evidence = imm.innovations(
            paired, candidates.positions, candidates.covariances, POSITION
        )
        if self._parameters.measurement == "patch":
            # However wide the gate has grown, a patch that fits well must beat a miss.
            width = tuning.WIDTH_COST_SHARE * self._parameters.miss_cost
            floors = paired.log_weights - distances2 / 2 - width
            evidence = np.maximum(evidence, floors)
        gated = (distances2 < self._parameters.gate).any(axis=1)
        pairs = where(gated & self._usable(candidates.positions))
        return pairs, (candidates.appearance_costs - gaussian.log_sum(evidence))[pairs]

    def _assign(self, candidates: Candidates, pairs: Ints, costs: Floats) -> Ints:
        """Solve the assignment problem over the gated pairs."""
        optimal = self._parameters.association == "jv"
        solve = assignment.jonker_volgenant if optimal else assignment.nearest_neighbour
        rows, columns = candidates.rows[pairs], candidates.columns[pairs]
        return pairs[solve(rows, columns, costs, self._parameters.miss_cost)]

    def _correct(self, models: imm.Models, chosen: Candidates) -> Bools:
        """Update the measured tracks, and add their innovations to the indicator (19)."""
        rows = chosen.rows
        updated, distances2 = imm.update(
            models.take(rows), chosen.positions, chosen.covariances, POSITION
        )
        models.put(rows, updated)
        self._models.assign(models)
        self._misfits.values[rows] += distances2
        measured = np.zeros(len(models), bool)
        measured[rows] = True
        return measured

    def _continue(self, rows: Ints, motion: Motion) -> None:
        """Carry unmeasured tracks on, at the worst innovation that the gate allows (21)."""
        models, parameters = self._models, self._parameters
        self._misfits.values[rows] += parameters.gate
        if parameters.local_flow:
            # Flow that no measurement confirms has most often followed an occluder.
            misled = rows[motion.flow_correlations[rows] > 0]
            models.means[misled, -1] = models.means[misled, 0]
        if parameters.virtual_measurements and len(rows):
            unseen, sigma = models.take(rows), parameters.corner_noise
            virtual = imm.combine(unseen)[0][:, :2] + self._rng.normal(0, sigma, (len(rows), 2))
            noise = isotropic(np.full(len(rows), sigma**2))
            models.put(rows, imm.update(unseen, virtual, noise, POSITION)[0])  # (16)

    def _combine(self) -> Estimates:
        """Return each track's combined estimate (8, 9) and its quality indicator (20)."""
        means, covariances = imm.combine(self._models)
        tqi = (np.exp(self._models.log_weights) * self._misfits.values).sum(axis=1)  # (20)
        return Estimates(
            means[:, :2], means[:, 2:], covariances[:, :2, :2] + self._matcher.biases, tqi
        )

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

    def _no_misfits(self, count: int) -> Column:
        """Per model, the sum of the squared normalised innovations (19)."""
        return Column(np.zeros((count, len(self._densities()))))
