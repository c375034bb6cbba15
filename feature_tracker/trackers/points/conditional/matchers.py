"""Measurement equations that are estimated from the latest image."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, cheapest_per_key, lengths, where
from feature_tracker.core.table import Column
from feature_tracker.filters import imm
from feature_tracker.filters.models import leading
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import (
    identities,
    isotropic,
    largest_variance,
    mahalanobis2,
)
from feature_tracker.trackers.points.conditional import tuning
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.matcher import Matcher
from feature_tracker.trackers.points.measurements import OwnMotion, Prediction
from feature_tracker.trackers.points.patch_matcher import PatchMatcher
from feature_tracker.trackers.points.tracks import PointBirths, PointTable
from feature_tracker.trackers.points.tuning import MAX_WIDTH_COST, SAME_PLACE
from feature_tracker.vision.features.corners import CornerDetector
from feature_tracker.vision.features.ssd import SsdTemplates
from feature_tracker.vision.image.pyramid import Pyramid, PyramidPair
from feature_tracker.vision.motion.scene_motion import Motion

POSITION = leading(2, state_size=2)


@dataclass(frozen=True)
class Gates:
    """Where each track is predicted to be, before measurement noise is added."""

    motion: Motion
    own: OwnMotion
    origins: Floats
    centres: Floats
    spreads: Floats


@dataclass(frozen=True)
class Matches:
    """What a matcher found in one frame."""

    hypotheses: Hypotheses
    on_their_own: Bools
    """Which tracks have followed their own motion, and not the dynamics."""
    accept: Callable[[Ints, Floats, Floats], None]
    """Lets the matcher learn from the tracks that were seen: rows, positions and covariances."""


class HypothesisMatcher(Matcher):
    """A matcher that returns up to M places for each track, for the filter to weigh."""

    @abstractmethod
    def measure(
        self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters
    ) -> Matches: ...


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

    def measure(self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters) -> Matches:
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

        return Matches(hypotheses, np.zeros(len(hypotheses), bool), accept)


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
    """The cues and the gate of `imm_jv`, with the likeliest few measurements of each track."""

    def __init__(
        self, frames: PyramidPair, corners: CornerDetector, table: PointTable, count: int
    ) -> None:
        super().__init__(frames, corners, table)
        self._count = count

    def measure(self, pyramid: Pyramid, gates: Gates, parameters: ConditionalParameters) -> Matches:
        prediction = _two_models(gates, parameters.gate)
        found = self.find(prediction, parameters)
        costs, positions = prediction.costs(found, MAX_WIDTH_COST), found.positions
        gated = where(costs < tuning.MISS_COST)
        ranked = self._ranked(len(gates.centres), found.rows, positions, costs, gated)
        # Index -1, for a missing hypothesis, picks the row that is appended here.
        hypotheses = Hypotheses.of(
            np.concatenate([positions, np.zeros((1, 2))])[ranked],
            np.concatenate([found.covariances, np.eye(2)[None]])[ranked],
            np.append(np.exp(-found.costs), 0)[ranked],
        )
        best = hypotheses.positions[:, 0], hypotheses.covariances[:, 0]
        evidence = imm.innovations(prediction.models, *best, POSITION)[1]

        def accept(seen: Ints, estimates: Floats, covariances: Floats) -> None:
            ranks = ranked[seen]
            distances = lengths(positions[ranks] - estimates[:, None]) + 1e9 * (ranks < 0)
            nearest = ranks[np.arange(len(seen)), distances.argmin(axis=1)]
            self.learn(found.take(nearest), parameters)

        return Matches(hypotheses, evidence[:, 1] > evidence[:, 0], accept)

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


def _two_models(gates: Gates, gate: float) -> Prediction:
    """Return the dynamics' prediction of each point, and its own motion as the alternative."""
    models, own = imm.Models.alike(gates.centres, gates.spreads, 2), gates.own
    models.means[own.measurements.rows, 1] = own.measurements.positions
    models.covariances[own.measurements.rows, 1] = isotropic(own.variances)
    models.log_weights[:] = np.log(
        [1 - tuning.OWN_MOTION_PROBABILITY, tuning.OWN_MOTION_PROBABILITY]
    )
    return Prediction(models, gates.origins, gates.motion, own, gate)
