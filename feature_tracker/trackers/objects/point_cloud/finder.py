"""Finding the first view, or something like it, in a frame."""

import cv2

from feature_tracker.core.arrays import Floats, count_true
from feature_tracker.geometry import homography
from feature_tracker.geometry.boxes import bounds_of, overlap
from feature_tracker.trackers.objects.point_cloud import tuning
from feature_tracker.vision.features.recognition import Recogniser
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.regions.first_view import FirstView
from feature_tracker.vision.regions.plane_registration import PlanePatches, Registration


class PlaneFinder:
    """Recognises and registers the first view. A place is the homography that takes it there."""

    def __init__(self, view: FirstView, quad: Floats, points: Floats) -> None:
        self._view, self._quad = view, quad
        self.patches = PlanePatches(view, points)
        self._recogniser = Recogniser(view.pyramid[0], view.corners)
        self._fewest_inliers = max(tuning.FEWEST_INLIERS, tuning.LEAST_SHARE * len(points))

    def recognised(self, pyramid: Pyramid, known: list[Floats]) -> Floats | None:
        """Return the place of something like the target, apart from those that are known."""
        outlines = [homography.project(matrix, self._quad) for matrix in known]
        if not (pairs := self._recogniser.matches(pyramid, outlines)):
            return None
        first = self._view.to_frame(pairs[0])
        found: Floats | None = cv2.findHomography(first, pairs[1], cv2.RANSAC, 3.0, maxIters=500)[0]
        return found

    def confirmed(self, pyramid: Pyramid, guess: Floats | None) -> Floats | None:
        """Return a guessed place, refined, if enough patches bear it out."""
        found = None if guess is None else self.register(pyramid, guess, None)
        enough = found and count_true(found.inliers) >= self._fewest_inliers
        return found.homography if found and enough else None

    def near(self, pyramid: Pyramid, place: Floats, reach: float) -> Floats | None:
        return self.confirmed(pyramid, self.patches.search(pyramid, place, reach))

    def same_place(self, one: Floats, other: Floats) -> bool:
        first, second = (bounds_of(homography.project(m, self._quad)) for m in (one, other))
        return bool(overlap(first, second) > tuning.SAME_PLACE_OVERLAP)

    def register(self, pyramid: Pyramid, guess: Floats, bent: Floats | None) -> Registration | None:
        if not self.is_plausible(guess):
            return None
        found = self.patches.register(pyramid, guess, bent)
        return found if self.is_plausible(found.homography) else None

    def is_plausible(self, matrix: Floats) -> bool:
        return homography.is_plausible(matrix, self._quad)
