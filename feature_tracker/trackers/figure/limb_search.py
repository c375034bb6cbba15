"""The default search: every limb keeps its own ranking of hypotheses.

Ten whole poses cannot cover four limbs that each go wrong on their own. Here mode k holds the k-th
best version of every limb, so ten modes stand for ten thousand combinations.
"""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.filters.piecewise_gaussian import PiecewiseGaussian
from feature_tracker.trackers.figure import tuning
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.figure.search import Modes, ModeSearch
from feature_tracker.trackers.figure.templates import LinkTemplates
from feature_tracker.vision.regions.figure_view import FigureView


class LimbSearch(ModeSearch):
    """Predicts, samples and refines whole poses, and then ranks each limb on its own."""

    def __init__(
        self, templates: LinkTemplates, rng: np.random.Generator, state: Floats, view: FigureView
    ) -> None:
        super().__init__(templates, rng)
        branches = self._templates.branches
        self._groups = (branches == np.arange(branches.max() + 1)[:, None]).astype(float)
        self._dof_branches = self._model.per_dof(0, branches, branches).astype(int)
        self._states, self._velocities = state[None], np.zeros((1, len(state)))
        self._scores = np.zeros((1, len(self._groups)))
        self._view = view
        self._flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)

    def advance(self, view: FigureView, dt: float, parameters: FigureParameters) -> Modes:
        model, templates = self._model, self._templates
        steady = self._states + min(dt, 4 * tuning.NOMINAL_STEP) * self._velocities
        predicted = self._by_flow(view) if parameters.optical_flow else model.joints(steady)
        seeds, anchors = self._seeds(predicted, steady[0], dt, parameters)
        reference = seeds[0]
        for level, iterations in ((2, 3), (1, 3)) if parameters.coarse_to_fine else ((1, 6),):
            fits = templates.register(view, level, seeds, iterations, anchors, reference)
            seeds = fits.states

        joints = model.joints(fits.states)
        scores, parents = self._continued(joints, predicted, model.joints(steady))
        scores += (fits.costs + templates.length_costs(fits.states)) @ self._groups.T
        ranks, self._scores = self._ranked(joints, scores)
        columns = np.arange(model.dofs)
        sources = ranks[:, self._dof_branches]
        states = fits.states[sources, columns]
        before = self._states[parents[sources, self._dof_branches], columns]

        # The best limbs come from different poses, and are fitted together once more.
        anchors = self._anchors(model.joints(states[:1]), 1.0)
        best = templates.register(view, 0, states[:1], 2, anchors)
        states[0] = best.states[0]
        self._states, self._velocities, self._view = (
            states,
            model.difference(states, before) / dt,
            view,
        )
        covariance = np.linalg.inv(
            best.information[0] + np.linalg.inv(self._process_noise(parameters.angle_noise / 2, dt))
        )
        limbs = self._scores[:, 1:] if len(self._groups) > 1 else self._scores
        weights = np.exp(-limbs.mean(axis=1))
        return Modes(states, weights / weights.sum(), covariance)

    def _by_flow(self, view: FigureView) -> Floats:
        """Return every mode's joints, carried along dense optical flow."""
        field = self._flow.calc(self._view.grey_as(view), view.grey, None)  # type: ignore[call-overload]
        joints = self._model.joints(self._states)
        result: Floats = joints + view.pixel_size * view.read(field, joints)
        return result

    def _seeds(
        self, predicted: Floats, steady: Floats, dt: float, parameters: FigureParameters
    ) -> tuple[Floats, Floats]:
        """Return the best predictions, then constant velocity, then samples; and their anchors."""
        model, count = self._model, parameters.modes
        carried = model.states(predicted[: (count + 1) // 2])
        in_limb = self._templates.branches > 0
        noise = self._process_noise(np.where(in_limb, 1, 0.1) * parameters.angle_noise, dt)
        heights = -self._scores[: len(carried)].mean(axis=1)
        prior = PiecewiseGaussian(carried, np.tile(noise, (len(carried), 1, 1)), heights)
        samples = prior.sample(max(count - len(carried) - 1, 0), self._rng)[0]
        seeds = np.concatenate([carried, steady[None], samples])[:count]
        # All share the best trunk, so that their limbs can be exchanged.
        trunk = self._dof_branches == 0
        seeds[:, trunk] = carried[0, trunk]
        places = np.concatenate([predicted[: len(carried)], model.joints(seeds[len(carried) :])])
        held = np.concatenate([[True], ~in_limb])
        places[:, held] = predicted[0, held]
        firmness = np.tile(
            np.where(held, tuning.TRUNK_FIRMNESS, tuning.LIMB_FIRMNESS), (len(seeds), 1)
        )
        firmness[len(carried) :, ~held] = tuning.SAMPLE_FIRMNESS
        return seeds, self._anchors(places, firmness)

    def _anchors(self, places: Floats, firmness: Floats | float) -> Floats:
        stiffness = np.broadcast_to(
            firmness / (tuning.ANCHOR_SIGMA * self._size) ** 2, places.shape[:2]
        )
        return np.concatenate([places, stiffness[..., None]], axis=2)

    def _continued(self, joints: Floats, predicted: Floats, steady: Floats) -> tuple[Floats, Ints]:
        """Return, per pose and limb, the score of its most compatible prior mode, and that mode."""

        def surprise(expected: Floats) -> Floats:
            distances = lengths(joints[:, None, 1:] - expected[:, 1:]) / (
                tuning.SURPRISE_SIGMA * self._size
            )
            result: Floats = np.log1p(distances**2) @ self._groups.T
            return result

        # Where two like limbs cross, flow cannot tell them apart; momentum can.
        totals = (
            tuning.SURPRISE_WEIGHT * surprise(predicted)
            + tuning.MOMENTUM_WEIGHT * surprise(steady)
            + tuning.SCORE_MEMORY * self._scores
        )
        return totals.min(axis=1), totals.argmin(axis=1)

    def _ranked(self, joints: Floats, scores: Floats) -> tuple[Ints, Floats]:
        """Return, per rank and limb, the pose that supplies it and its score; duplicates last."""
        apart = lengths(joints[:, None, 1:] - joints[:, 1:]) > tuning.SAME_LIMB * self._size
        same = apart @ self._groups.T == 0
        beaten = (scores < scores[:, None]) | (
            (scores == scores[:, None]) & np.tri(len(scores), k=-1, dtype=bool)[..., None]
        )
        duplicate = (same & beaten).any(axis=1)
        scores = scores - scores.min(axis=0) + tuning.DUPLICATE_COST * duplicate
        count = int((~duplicate).sum(axis=0).max())
        ranks = np.argsort(scores, axis=0)[:count]
        # A limb with fewer versions than another fills the ranks left over with its best.
        ranks = np.where(np.take_along_axis(duplicate, ranks, 0), ranks[0], ranks)
        return ranks, np.take_along_axis(scores, ranks, 0)
