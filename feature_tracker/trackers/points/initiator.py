"""Track initiation: when and where new points start."""

from collections.abc import Callable

import numpy as np

from feature_tracker.association.lifecycle import Lifecycles
from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, where
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.tracks import Estimates, PointBirths
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion import flow


class Initiator:
    """Fills the free places of each frame with new points."""

    def __init__(
        self, frames: PyramidPair, detector: corners.CornerDetector, mask: Mask | None
    ) -> None:
        self._frames, self._detector, self._mask = frames, detector, mask
        self._frames_waited, self._waited = 0, 0.0
        self.welcomes: Callable[[Floats], Bools] | None = None
        """If set, it says at which corners a track may start."""

    def births(
        self,
        life: Lifecycles,
        estimates: Estimates,
        spare_corners: Floats | None,
        parameters: PointParameters,
        dt: float | None,
        merits: Callable[[Floats], Floats],
    ) -> PointBirths:
        """Return the points to add. `dt` is None in the first frame.

        They come from `spare_corners` where a matcher has already detected some. `merits` rates
        corners by what other sensors say of them.
        """
        pyramid = self._frames.current
        room = parameters.max_tracks - count_true(life.visible | life.given)
        if room <= self._patience(dt) * parameters.max_tracks:
            return PointBirths.at_rest(pyramid, np.zeros((0, 2)))
        self._frames_waited, self._waited = 0, 0.0
        taken = estimates.positions[life.alive & (life.misses <= tuning.RESERVING_MISSES)]
        if spare_corners is None:
            candidates = self._detect(taken, tuning.SPARES * room + 2, parameters)
        else:
            allowed = spare_corners[self._allowed(spare_corners)]
            candidates = corners.select_spread(allowed, taken, self._spacings(parameters), room)
        distance = self._spacings(parameters)[-1]
        if dt is None or not parameters.audition:
            candidates = candidates[usable(candidates, self._frames, self._mask)]
            if parameters.audition:
                candidates = candidates[np.argsort(-merits(candidates), kind="stable")]
            return PointBirths.at_rest(
                pyramid, candidates[corners.select_spaced(candidates, taken, distance, room)]
            )
        guides, velocities = estimates.positions[life.visible], estimates.velocities[life.visible]
        order, steps = self._audition(candidates, guides, velocities * dt, dt, merits(candidates))
        chosen = order[corners.select_spaced(candidates[order], taken, distance, room)]
        return PointBirths(pyramid, candidates[chosen], steps[chosen] / dt, given=False)

    def _patience(self, dt: float | None) -> float:
        """Return the share of places that may stay free in this frame."""
        if dt is None:
            return 0
        self._frames_waited, self._waited = self._frames_waited + 1, self._waited + dt
        if self._waited < tuning.DETECTION_INTERVAL:
            return tuning.URGENT_BATCH
        return tuning.SMALLEST_BATCH if self._frames_waited < tuning.LONGEST_WAIT else 0

    def _detect(self, taken: Floats, most: int, parameters: PointParameters) -> Floats:
        """Return fair corners in empty regions, then clear ones, and at last faint ones."""
        pyramid = self._frames.current
        *wide, narrow = self._spacings(parameters)
        places, merits = self._detector.ranked(parameters.corner_quality, taken, narrow)
        allowed = where(self._allowed(places))
        places, merits = places.take(allowed, 0), merits[allowed]
        rounds = [(tuning.FAIR_MERIT, distance) for distance in wide]
        chosen = np.zeros((0, 2))
        for least, distance in [*rounds, (tuning.CLEAR_MERIT, narrow), (0, narrow)]:
            if len(chosen) < most:
                offered = places[: count_true(merits > least)]
                near = np.concatenate([taken, chosen]) if distance > narrow else chosen
                more = corners.select_spaced(offered, near, distance, most - len(chosen))
                chosen = np.concatenate([chosen, offered.take(more, 0)])
        return corners.refine(pyramid[0], chosen)

    def _spacings(self, parameters: PointParameters) -> list[float]:
        """Return the distances to keep: one that covers the image, if wanted, and the least."""
        narrow = parameters.min_distance * self._frames.scales.max()
        wide = tuning.EVEN_SPACING * np.sqrt(self._frames.current[0].size / parameters.max_tracks)
        return [wide, narrow] if parameters.even_coverage and wide > narrow else [narrow]

    def _allowed(self, candidates: Floats) -> Bools:
        margin = min(tuning.BIRTH_MARGIN, min(self._frames.current[0].shape) // 4)
        allowed = usable(candidates, self._frames, self._mask, margin)
        return allowed & self.welcomes(candidates) if self.welcomes else allowed

    def _audition(
        self, candidates: Floats, guides: Floats, guide_steps: Floats, dt: float, merits: Floats
    ) -> tuple[Ints, Floats]:
        """Prefer candidates that can be followed back a frame and are not about to leave.

        Returns their order, and their last steps. Tracks at `guides` suggest where to look.
        """
        now, before = self._frames.current, self._frames.previous
        guesses = guide_steps[nearest(candidates, guides)] if len(guides) else 0 * candidates
        levels = np.zeros(len(candidates), int)
        back, scores = flow.flow(now, before, candidates, -guesses, 2, levels)
        proven = scores > tuning.PROVEN_CORRELATION
        steps = np.where(proven[:, None], -back, guesses)
        staying = inside(candidates + steps, now[0], tuning.BIRTH_MARGIN / 2)
        lasting = inside(candidates + steps * max(tuning.LOOKAHEAD / dt, 1), now[0])
        order = np.argsort(-8 * staying - 2 * proven - lasting - merits, kind="stable")
        return order[usable(candidates[order], self._frames, self._mask)], steps


def usable(points: Floats, frames: PyramidPair, mask: Mask | None, margin: float = 0.0) -> Bools:
    """Return which points are in the image and not masked out."""
    in_image = inside(points, frames.current[0], margin)
    return in_image & mask.keeps(frames.to_input(points)) if mask else in_image
