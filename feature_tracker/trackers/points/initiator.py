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
        self._frames_waited, self._time_waited = 0, 0.0
        self.corner_filter: Callable[[Floats], Bools] | None = None
        """If set, it says at which corners a track may start."""

    def births(
        self,
        life: Lifecycles,
        estimates: Estimates,
        spare_corners: Floats | None,
        parameters: PointParameters,
        dt: float | None,
        sensor_scores: Callable[[Floats], Floats],
    ) -> PointBirths | None:
        """Return the points to add, or None if none are due. `dt` is None in the first frame.

        They come from `spare_corners` where a matcher has already detected some. `sensor_scores`
        rates corners by what a right image or depth says of them.
        """
        room = parameters.max_tracks - count_true(life.visible | life.given)
        if room <= self._tolerated_gap(dt) * parameters.max_tracks:
            return None
        self._frames_waited, self._time_waited = 0, 0.0
        taken = estimates.positions[life.alive & (life.misses <= tuning.RESERVING_MISSES)]
        spacings = self._spacings(parameters)
        if spare_corners is None:
            candidates = self._detect(taken, room, spacings, parameters)
        else:
            allowed = spare_corners[self._allowed(spare_corners)]
            candidates = corners.select_spread(allowed, taken, spacings, room)
        velocities, scores = np.zeros_like(candidates), np.zeros(len(candidates))
        if parameters.audition:
            scores += sensor_scores(candidates)
            if dt is not None:
                velocities, checked = self._track_back(
                    candidates, estimates, where(life.visible), dt
                )
                scores += checked
        order = np.argsort(-scores, kind="stable")
        order = order[usable(candidates, self._frames, self._mask)[order]]
        chosen = order[corners.select_spaced(candidates.take(order, 0), taken, spacings[-1], room)]
        return PointBirths(
            self._frames.current, candidates[chosen], velocities[chosen], given=False
        )

    def _tolerated_gap(self, dt: float | None) -> float:
        """Return the share of places that may stay free in this frame, to save a detection."""
        if dt is None:
            return 0
        self._frames_waited, self._time_waited = self._frames_waited + 1, self._time_waited + dt
        if self._time_waited < tuning.DETECTION_INTERVAL:
            return tuning.URGENT_BATCH
        return tuning.MIN_BATCH if self._frames_waited < tuning.MAX_WAIT else 0

    def _spacings(self, parameters: PointParameters) -> list[float]:
        """Return the distances to keep: one that covers the image, if wanted, and the least."""
        narrow = parameters.min_distance * max(self._frames.scales.tolist())
        wide = tuning.EVEN_SPACING * (self._frames.current[0].size / parameters.max_tracks) ** 0.5
        return [wide, narrow] if parameters.even_coverage and wide > narrow else [narrow]

    def _detect(
        self, taken: Floats, room: int, spacings: list[float], parameters: PointParameters
    ) -> Floats:
        """Return more corners than there is room for: fair ones in empty regions, then the best."""
        *wide, narrow = spacings
        places, scores = self._detector.ranked(parameters.corner_quality, taken, narrow)
        allowed = where(self._allowed(places))
        wanted, chosen = int(tuning.CANDIDATES * room) + 2, places[:0]
        if wide:
            fair = places.take(allowed[scores[allowed] > tuning.MIN_COVERING_SCORE], 0)
            chosen = fair.take(corners.select_spaced(fair, taken, wide[0], wanted), 0)
        places = places.take(allowed, 0)
        more = places.take(corners.select_spaced(places, chosen, narrow, wanted - len(chosen)), 0)
        return corners.refine(self._frames.current[0], np.concatenate([chosen, more]))

    def _allowed(self, candidates: Floats) -> Bools:
        margin = min(tuning.BIRTH_MARGIN, min(self._frames.current[0].shape) // 4)
        allowed = usable(candidates, self._frames, self._mask, margin)
        return allowed & self.corner_filter(candidates) if self.corner_filter else allowed

    def _track_back(
        self, candidates: Floats, estimates: Estimates, guides: Ints, dt: float
    ) -> tuple[Floats, Floats]:
        """The backward-tracking check: return the candidates' velocities, and their birth scores.

        A candidate scores for having been in the previous frame, and for not being about to leave.
        The tracks in the rows `guides` suggest where to look.
        """
        now, before, guesses = self._frames.current, self._frames.previous, 0 * candidates
        if len(guides):
            closest = guides[nearest(candidates, estimates.positions.take(guides, 0))]
            guesses = dt * estimates.velocities.take(closest, 0)
        levels = np.zeros(len(candidates), int)
        back, correlations = flow.flow(now, before, candidates, -guesses, 2, levels)
        found = correlations > tuning.MIN_BACKWARD_CORRELATION
        steps = np.where(found[:, None], -back, guesses)
        staying = inside(candidates + steps, now[0], tuning.BIRTH_MARGIN / 2)
        lasting = inside(candidates + steps * max(tuning.LOOKAHEAD / dt, 1), now[0])
        return steps / dt, 8 * staying + 2 * found + lasting


def usable(points: Floats, frames: PyramidPair, mask: Mask | None, margin: float = 0.0) -> Bools:
    """Return which points are in the image and not masked out."""
    in_image = inside(points, frames.current[0], margin)
    return in_image & mask.keeps(frames.to_input(points)) if mask else in_image
