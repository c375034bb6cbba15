"""Where new points start."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.image.pyramid import PyramidPair, inside
from feature_tracker.vision.motion import flow

MARGIN = 10
"""Working pixels between a new point and the border, so that its patch is whole."""
PROVEN_CORRELATION = 0.85


@dataclass(frozen=True)
class Nursery:
    """The free places of the current frame."""

    frames: PyramidPair
    mask: Mask | None
    parameters: PointParameters
    taken: Floats

    def choose(self, candidates: Floats, most: int) -> Floats:
        """Pick among candidates, best first, by mask, distance and coverage."""
        image, parameters = self.frames.current[0], self.parameters
        distances = [parameters.min_distance * self.frames.scales.max()]
        wide = 0.7 * np.sqrt(image.size / parameters.max_tracks)
        if parameters.even_coverage and wide > distances[0]:
            distances.insert(0, wide)
        margin = min(MARGIN, min(image.shape) // 4)
        allowed = candidates[usable(candidates, self.frames, self.mask, margin)]
        return corners.select_spread(allowed, self.taken, distances, most)

    def corners(self, most: int) -> Floats:
        """Return up to `most` corners, at their exact pixels, and about as many spares."""
        rough = corners.shi_tomasi(self.frames.current, self.parameters.corner_quality)
        return corners.refine(self.frames.current[0], self.choose(rough, 2 * most + 2))

    def audition(
        self, candidates: Floats, most: int, guides: Floats, guide_steps: Floats
    ) -> tuple[Floats, Floats]:
        """Prefer candidates that can be followed back a frame and are not about to leave.

        Returns the chosen points and their last steps. Tracks at `guides` suggest where to look.
        """
        now, before = self.frames.current, self.frames.previous
        guesses = guide_steps[nearest(candidates, guides)] if len(guides) else 0 * candidates
        levels = np.zeros(len(candidates), int)
        back, scores = flow.flow(now, before, candidates, -guesses, 2, levels)
        proven = scores > PROVEN_CORRELATION
        steps = np.where(proven[:, None], -back, guesses)
        staying = inside(candidates + steps, now[0], MARGIN / 2)
        order = np.argsort(-2 * staying - proven, kind="stable")
        order = order[usable(candidates[order], self.frames, self.mask)]
        distance = self.parameters.min_distance * self.frames.scales.max()
        chosen = order[corners.select_spaced(candidates[order], self.taken, distance, most)]
        return candidates[chosen], steps[chosen]


def usable(points: Floats, frames: PyramidPair, mask: Mask | None, margin: float = 0.0) -> Bools:
    """Return which points are in the image and not masked out."""
    in_image = inside(points, frames.current[0], margin)
    return in_image & mask.keeps(frames.to_input(points)) if mask else in_image
