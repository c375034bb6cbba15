"""Measurement equations that are estimated from the latest image."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from feature_tracker.association.assignment import cheapest_per_key
from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic, largest_variance, mahalanobis2
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.layer_follower import FLOW_VARIANCE
from feature_tracker.trackers.points.patch_matcher import SAME_PLACE, Expected, PatchMatcher
from feature_tracker.trackers.points.roster import Roster
from feature_tracker.trackers.points.stored_views import StoredPatches, StoredViews
from feature_tracker.vision.features.ssd import SsdTemplates
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.motion.scene_motion import Motion

OWN_MOTION_COST = 1.5
"""As a negative log-likelihood: of two equal matches, the one that moved with the scene wins."""


@dataclass(frozen=True)
class Gates:
    """Where each track is predicted to be, before measurement noise is added."""

    roster: Roster
    motion: Motion
    origins: Floats
    centres: Floats
    spreads: Floats


class Observer(StoredViews):
    """`count` is M, the number of hypotheses for each track."""

    def __init__(self, count: int) -> None:
        self._count = count

    @abstractmethod
    def observe(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> tuple[Hypotheses, Bools]:
        """Return the hypotheses, and which tracks they show to have followed their own flow."""

    @abstractmethod
    def accept(
        self,
        pyramid: Pyramid,
        rows: Ints,
        positions: Floats,
        covariances: Floats,
        parameters: ConditionalParameters,
    ) -> None:
        """Learn from the tracks that were seen, given the filter's estimates of them."""


class SsdObserver(Observer):
    """The papers' own. A hidden point needs no special care: its covariance comes out infinite."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._templates = SsdTemplates()
        self._noises = np.zeros((0, 2, 2))  # the last finite R stands in for the coming one

    @property
    def levels(self) -> Ints:
        return np.zeros(len(self._noises), int)

    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None:
        self._templates.append(pyramid, points)
        self._noises = np.concatenate([self._noises, isotropic(np.ones(len(points)))])

    def keep(self, rows: Ints) -> None:
        self._templates.keep(rows)
        self._noises = self._noises[rows]

    def observe(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> tuple[Hypotheses, Bools]:
        spreads, reach = gates.spreads + self._noises, parameters.search_radius * parameters.scale
        peaks = self._templates.search(
            pyramid, gates.centres, spreads, parameters.gate, reach, self._count
        )
        scores = peaks.scores * (parameters.measurement != "none")
        hypotheses = Hypotheses.of(peaks.positions, peaks.covariances, scores)
        informed = hypotheses.weights[:, 0] > 0
        self._noises[informed] = hypotheses.covariances[informed, 0]
        return hypotheses, np.zeros(len(hypotheses), bool)

    def accept(
        self,
        pyramid: Pyramid,
        rows: Ints,
        positions: Floats,
        covariances: Floats,
        parameters: ConditionalParameters,
    ) -> None:
        certain = (
            largest_variance(covariances) < (parameters.registration_sigma * parameters.scale) ** 2
        )
        self._templates.register(pyramid, rows[certain], positions[certain])


class PatchObserver(StoredPatches, Observer):
    """Sub-pixel and blind to gain, as in `imm_jv`."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._matcher = PatchMatcher(peaks=max(count, 2))

    def observe(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> tuple[Hypotheses, Bools]:
        flowed, gate = gates.motion.flow_scores > 0, parameters.gate
        own = np.where(flowed[:, None], gates.origins + gates.motion.flow_steps, gates.centres)
        expected = Expected(
            gates.roster,
            gates.motion,
            gates.centres,
            own,
            lambda: np.sqrt(gate * largest_variance(gates.spreads)),
        )
        found = self._matcher.find(pyramid, expected, parameters)
        rows, positions = found.rows, found.positions
        with_scene = mahalanobis2(
            positions - gates.centres[rows], gates.spreads[rows] + found.covariances
        )
        on_its_own = np.where(
            flowed[rows], lengths(positions - own[rows]) ** 2 / FLOW_VARIANCE, np.inf
        )
        costs = np.minimum(with_scene / 2, on_its_own / 2 + OWN_MOTION_COST) + found.mismatches
        gated = where(np.minimum(with_scene, on_its_own) < gate)
        ranked = self._ranked(len(own), rows, positions, costs, gated)

        self._latest, self._ranks, self._motion = found, ranked, gates.motion
        # Index -1, for a missing hypothesis, picks the row that is appended here.
        hypotheses = Hypotheses.of(
            np.concatenate([positions, np.zeros((1, 2))])[ranked],
            np.concatenate([found.covariances, np.eye(2)[None]])[ranked],
            np.append(np.exp(-found.mismatches), 0)[ranked],
        )
        return hypotheses, np.append(on_its_own / 2 + OWN_MOTION_COST < with_scene / 2, False)[
            ranked[:, 0]
        ]

    def accept(
        self,
        pyramid: Pyramid,
        rows: Ints,
        positions: Floats,
        covariances: Floats,
        parameters: ConditionalParameters,
    ) -> None:
        ranks = self._ranks[rows]
        distances = lengths(self._latest.positions[ranks] - positions[:, None]) + 1e9 * (ranks < 0)
        nearest = ranks[np.arange(len(rows)), distances.argmin(axis=1)]
        self._matcher.accept(pyramid, self._latest.take(nearest), self._motion, parameters)

    def _ranked(
        self, tracks: int, rows: Ints, positions: Floats, costs: Floats, left: Ints
    ) -> Ints:
        """Return each track's cheapest distinct matches (N x M), with -1 where there are fewer."""
        ranked = np.full((tracks, self._count), -1)
        for rank in range(self._count):
            if not len(left):
                break
            best = left[cheapest_per_key(rows[left], costs[left])]
            ranked[rows[best], rank] = best
            left = left[lengths(positions[left] - positions[ranked[rows[left], rank]]) > SAME_PLACE]
        return ranked
