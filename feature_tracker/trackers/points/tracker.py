"""The life of point tracks, whichever filter follows them."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from feature_tracker.core.arrays import Bools, Floats, Ints, Pixels, Table, count_true, where
from feature_tracker.core.errors import TargetError
from feature_tracker.core.limits import MOST_POINTS
from feature_tracker.core.results import PointTracks
from feature_tracker.core.targets import finite_numbers
from feature_tracker.geometry.covariances import largest_variance, symmetrised
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.points.births import Nursery, usable
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.roster import Roster
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.image.pyramid import PyramidPair, inside

PointParametersT = TypeVar("PointParametersT", bound=PointParameters)

HALF_QUALITY_SIGMA = 0.5
"""The standard deviation in pixels at which quality is one half."""
SMALLEST_BATCH, LONGEST_WAIT = 0.02, 4
"""Detection costs the same for one point as for many, so a smaller share waits some frames."""
RESERVING_MISSES = 2
"""For this many frames unseen, a track keeps new points from taking its corner."""


@dataclass
class Estimates(Table):
    """What a filter believes of each track, in working pixels."""

    positions: Floats
    velocities: Floats
    covariances: Floats
    tqi: Floats

    @classmethod
    def of_new(cls, positions: Floats, velocities: Floats, covariances: Floats) -> "Estimates":
        return cls(positions, velocities, covariances, np.zeros(len(positions)))


class PointTracker(Tracker[PointParametersT, PointTracks]):
    """Birth, deletion, masks and ids. A subclass keeps its own arrays in step, row for row."""

    def __init__(self, parameters: PointParametersT) -> None:
        super().__init__(parameters)
        masked = not isinstance(parameters.mask, str) or parameters.mask
        self._mask = Mask(parameters.mask, parameters.invert_mask) if masked else None

    def add_points(self, points: ArrayLike) -> Ints:
        """Start tracks at N x 2 points of the latest frame, and return their ids."""
        if self._stamp is None:
            raise TargetError("there is no frame to add points to; call start first")
        given = self._checked_points(points, self._shape, count_true(self._roster.given))
        given = self._frames.to_working(given)
        seen = self._estimates.take(where(self._roster.visible))
        guess = seen.velocities[nearest(given, seen.positions)] if len(seen) else 0 * given
        self._add(given, guess, given=True)
        return self._roster.ids[len(self._roster) - len(given) :].copy()

    def _start(self, image: Pixels, target: Any) -> PointTracks:
        parameters = self._parameters
        if self._mask:
            self._mask.check_fits(image.shape)
        given = self._checked_points([] if target is None else target, image.shape, 0)
        self._frames = PyramidPair(image.shape, parameters.scale, parameters.equalize)
        self._frames.push(image)
        self._rng = np.random.default_rng(parameters.seed)
        self._roster = Roster.of_new(self._ids.take(0), given=False)
        self._estimates = Estimates.of_new(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros((0, 2, 2)))
        self._frames_waited = 0
        self._begin()
        self._add(self._frames.to_working(given), 0 * given, given=True)
        if target is None or parameters.replenish:
            self._replenish(None)
        return self._result()

    def _update(self, image: Pixels, dt: float) -> PointTracks:
        self._frames.push(image)
        self._drop_lost()
        self._estimates, measured = self._follow(dt)
        self._roster.record(measured, dt)
        self._end_tracks()
        if self._parameters.replenish:
            self._replenish(dt)
        return self._result()

    @abstractmethod
    def _begin(self) -> None:
        """Set up the filter with no tracks."""

    @abstractmethod
    def _append(self, points: Floats, velocities: Floats, given: bool) -> Estimates:
        """Start tracks at points of the current frame."""

    @abstractmethod
    def _keep(self, rows: Ints) -> None:
        """Forget all tracks but these."""

    @abstractmethod
    def _follow(self, dt: float) -> tuple[Estimates, Bools]:
        """Track into the current frame; also say which tracks were measured."""

    @abstractmethod
    def _implausible(self) -> Bools:
        """Return which found tracks the filter itself gives up."""

    def _most_given(self) -> int:
        return MOST_POINTS

    def _birth_candidates(self, nursery: Nursery, most: int) -> Floats:
        return nursery.corners(most)

    def _usable(self, points: Floats) -> Bools:
        """Return which points are in the image and not masked out."""
        return usable(points, self._frames, self._mask)

    def _add(self, points: Floats, velocities: Floats, given: bool) -> None:
        if len(points):
            self._estimates = self._estimates.joined(self._append(points, velocities, given))
            self._roster = self._roster.joined(Roster.of_new(self._ids.take(len(points)), given))

    def _drop_lost(self) -> None:
        rows = where(self._roster.alive)
        if len(rows) < len(self._roster):
            self._roster, self._estimates = self._roster.take(rows), self._estimates.take(rows)
            self._keep(rows)

    def _end_tracks(self) -> None:
        roster, parameters, positions = self._roster, self._parameters, self._estimates.positions
        image = self._frames.current[0]
        # A shaking camera brings back what has just left, but not what is far outside.
        reach = np.where(roster.given, 1.0, 0.1) * max(image.shape)
        roster.end(~inside(positions, image, -reach))
        roster.end(roster.overdue(parameters.max_coast, parameters.max_coast_given))
        roster.end(self._implausible() & ~roster.given)

        found = where(roster.visible & ~roster.given)
        given = positions[roster.visible & roster.given]
        room = parameters.max_tracks - count_true(roster.given)
        crowded = parameters.min_distance / 2 * self._frames.scales.max()
        kept = corners.select_spaced(positions[found], given, crowded, room)
        if len(kept) < len(found):
            roster.end(np.delete(found, kept))
        hidden = where(roster.alive & ~roster.visible & ~roster.given)
        roster.end(hidden[parameters.max_tracks :])

    def _replenish(self, dt: float | None) -> None:
        roster, estimates, parameters = self._roster, self._estimates, self._parameters
        room = parameters.max_tracks - count_true(roster.visible | roster.given)
        self._frames_waited += 1
        patience = 0 if dt is None or self._frames_waited >= LONGEST_WAIT else SMALLEST_BATCH
        if room <= patience * parameters.max_tracks:
            return
        self._frames_waited = 0
        taken = estimates.positions[roster.alive & (roster.misses <= RESERVING_MISSES)]
        nursery = Nursery(self._frames, self._mask, parameters, taken)
        candidates = self._birth_candidates(nursery, room)
        if dt is not None and parameters.audition:
            guides, velocities = (
                estimates.positions[roster.visible],
                estimates.velocities[roster.visible],
            )
            points, steps = nursery.audition(candidates, room, guides, velocities * dt)
            self._add(points, steps / dt, given=False)
        else:
            points = nursery.choose(candidates, room)
            self._add(points, np.zeros_like(points), given=False)

    def _result(self) -> PointTracks:
        rows = self._roster.reported(self._parameters.max_tracks)
        roster, estimates = self._roster, self._estimates
        if len(rows) < len(roster):
            roster, estimates = roster.take(rows), estimates.take(rows)
        scales = self._frames.scales
        covariances = symmetrised(estimates.covariances) / np.outer(scales, scales)
        return PointTracks(
            ids=roster.ids,
            positions=self._frames.to_input(estimates.positions),
            velocities=estimates.velocities / scales,
            covariances=covariances,
            quality=_quality(roster, covariances),
            age=roster.age,
            status=roster.status,
            tqi=estimates.tqi,
        )

    def _checked_points(self, target: object, shape: tuple[int, ...], present: int) -> Floats:
        points = finite_numbers(target, "N x 2 points (x, y)")
        if points.size and (points.ndim > 3 or points.shape[1:] not in ((2,), (1, 2))):
            raise TargetError(f"points must have the shape N x 2, not {points.shape}")
        points = points.reshape(-1, 2)
        if present + len(points) > (most := self._most_given()):
            raise TargetError(f"{present + len(points)} points are over the limit of {most}")
        outside = ((points < -0.5) | (points > np.array([shape[1], shape[0]]) - 0.5)).any(axis=1)
        if outside.any():
            index = int(outside.argmax())
            raise TargetError(
                f"point {index} at ({points[index, 0]:g}, {points[index, 1]:g}) is outside the "
                f"{shape[1]} x {shape[0]} image"
            )
        return points


def _quality(roster: Roster, covariances: Floats) -> Floats:
    """Precision, discounted while a track is unproven or unseen."""
    precision = 1 / (1 + largest_variance(covariances) / HALF_QUALITY_SIGMA**2)
    proven = 1 - 0.75 / (1 + roster.hits)
    result: Floats = precision * proven * np.where(roster.visible, 1.0, 0.5) * roster.alive
    return result
