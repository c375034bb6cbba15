"""Measurement equations that are estimated from the latest image."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.association.assignment import cheapest_per_key
from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where
from feature_tracker.core.table import Column
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import (
    identities,
    largest_variance,
    mahalanobis2,
)
from feature_tracker.trackers.points.conditional import tuning
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.matcher import Matcher
from feature_tracker.trackers.points.patch_matcher import PatchMatcher, PatchPrediction
from feature_tracker.trackers.points.template_follower import Chained
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.trackers.points.tuning import FLOW_VARIANCE, SAME_PLACE
from feature_tracker.vision.features.ssd import SsdTemplates
from feature_tracker.vision.image.pyramid import Pyramid, PyramidPair
from feature_tracker.vision.motion.scene_motion import Motion


@dataclass(frozen=True)
class Gates:
    """Where each track is predicted to be, before measurement noise is added."""

    motion: Motion
    chained: Chained | None
    origins: Floats
    centres: Floats
    spreads: Floats


@dataclass(frozen=True)
class Measurements:
    """What a matcher found in one frame."""

    hypotheses: Hypotheses
    own_flow: Bools
    """Which tracks they show to have followed their own flow."""
    accept: Callable[[Ints, Floats, Floats], None]
    """Lets the matcher learn from the tracks that were seen: rows, positions and covariances."""


class HypothesisMatcher(Matcher):
    """A matcher that returns up to M places for each track, for the filter to weigh."""

    @abstractmethod
    def measure(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> Measurements: ...


class SsdMatcher(HypothesisMatcher):
    """The papers' own. A hidden point needs no special care: its covariance comes out infinite."""

    def __init__(self, frames: PyramidPair, table: PointTable, count: int) -> None:
        self._count = count
        self._templates = table.register(_first_templates)
        # R is read off a peak, so the search can only go by the last finite ones.
        self._noises = table.register(_unit_noises)

    @property
    def levels(self) -> Ints:
        return np.zeros(len(self._noises), int)

    def measure(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> Measurements:
        spreads, reach = (
            gates.spreads + self._noises.values,
            parameters.search_radius * parameters.scale,
        )
        peaks = self._templates.search(
            pyramid,
            gates.centres,
            spreads,
            parameters.gate,
            reach,
            self._count,
            parameters.significance,
        )
        scores = peaks.scores * (parameters.measurement != "none")
        hypotheses = Hypotheses.of(peaks.positions, peaks.covariances, scores)
        hypotheses = _in_own_gates(hypotheses, gates, parameters.gate)
        rows, widths = where(hypotheses.seen), largest_variance(hypotheses.covariances)
        widest = (widths * (hypotheses.weights > 0)).argmax(axis=1)
        self._noises.values[rows] = hypotheses.covariances[rows, widest[rows]]

        def accept(rows: Ints, positions: Floats, covariances: Floats) -> None:
            most = parameters.registration_sigma * parameters.scale
            certain = largest_variance(covariances) < most**2
            self._templates.register(pyramid, rows[certain], positions[certain])

        return Measurements(hypotheses, np.zeros(len(hypotheses), bool), accept)


def _in_own_gates(found: Hypotheses, gates: Gates, gate: float) -> Hypotheses:
    """Keep each hypothesis that lies in the ellipse of its own R (48 to 50)."""
    offsets = found.positions - gates.centres[:, None]
    within = mahalanobis2(offsets, gates.spreads[:, None] + found.covariances) <= gate
    return Hypotheses.of(found.positions, found.covariances, found.weights * within)


def _first_templates(births: PointBirths) -> SsdTemplates:
    return SsdTemplates.capture(births.pyramid, births.positions)


def _unit_noises(births: PointBirths) -> Column:
    return Column(identities(len(births)))


class PatchHypotheses(PatchMatcher, HypothesisMatcher):
    """Sub-pixel and blind to gain, as in `imm_jv`."""

    def __init__(self, frames: PyramidPair, table: PointTable, count: int) -> None:
        super().__init__(frames, table, peaks=max(count, 2))
        self._count = count

    def measure(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> Measurements:
        flowed, gate = gates.motion.flow_correlations > 0, parameters.gate
        own = np.where(
            flowed[:, None],
            gates.origins + gates.motion.flow_steps,
            gates.centres,
        )
        expected = PatchPrediction(
            gates.motion,
            gates.chained,
            gates.origins,
            gates.centres,
            own,
            lambda: np.sqrt(gate * largest_variance(gates.spreads)),
        )
        found = self.find(expected, parameters)
        rows, positions = found.rows, found.positions
        with_scene = mahalanobis2(
            positions - gates.centres[rows], gates.spreads[rows] + found.covariances
        )
        on_its_own = np.where(
            flowed[rows], lengths(positions - own[rows]) ** 2 / FLOW_VARIANCE, np.inf
        )
        costs = (
            np.minimum(with_scene / 2, on_its_own / 2 + tuning.OWN_MOTION_COST) + found.mismatches
        )
        gated = where(np.minimum(with_scene, on_its_own) < gate)
        ranked = self._ranked(len(own), rows, positions, costs, gated)

        # Index -1, for a missing hypothesis, picks the row that is appended here.
        hypotheses = Hypotheses.of(
            np.concatenate([positions, np.zeros((1, 2))])[ranked],
            np.concatenate([found.covariances, np.eye(2)[None]])[ranked],
            np.append(np.exp(-found.mismatches), 0)[ranked],
        )
        own_flow = np.append(on_its_own / 2 + tuning.OWN_MOTION_COST < with_scene / 2, False)[
            ranked[:, 0]
        ]

        def accept(seen: Ints, estimates: Floats, covariances: Floats) -> None:
            ranks = ranked[seen]
            distances = lengths(positions[ranks] - estimates[:, None]) + 1e9 * (ranks < 0)
            nearest = ranks[np.arange(len(seen)), distances.argmin(axis=1)]
            self.accept(found.take(nearest), expected, parameters)

        return Measurements(hypotheses, own_flow, accept)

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
