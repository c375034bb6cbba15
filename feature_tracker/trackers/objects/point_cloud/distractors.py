"""Whatever stood elsewhere while the target was still in sight cannot be the target."""

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.point_cloud import tuning
from feature_tracker.trackers.objects.point_cloud.finder import PlaneFinder
from feature_tracker.trackers.objects.point_cloud.matcher import Prior
from feature_tracker.vision.image.pyramid import PyramidPair


class Distractors:
    """Look-alikes, which are sought when the target goes missing and followed until it is back."""

    def __init__(self, frames: PyramidPair, finder: PlaneFinder) -> None:
        self._frames, self._finder = frames, finder
        self.places: list[Floats] = []

    def seek(self, prior: Prior, reach: float) -> None:
        """Find those of the previous frame, in which the target was still seen."""
        finder, known, before = self._finder, [prior.homography], self._frames.previous
        for _ in range(tuning.MOST_DISTRACTORS):
            if (found := finder.confirmed(before, finder.recognised(before, known))) is None:
                break
            known.append(found)
        self.places = [self._followed(place, reach) for place in known[1:]]

    def follow(self, prior: Prior, reach: float) -> None:
        self.places = [self._followed(place, reach) for place in self.places if prior.misses]

    def include(self, place: Floats, prior: Prior) -> bool:
        finder = self._finder
        if prior.misses:
            return any(finder.same_place(place, other) for other in self.places)
        if finder.same_place(place, prior.homography):
            return False
        then = finder.near(self._frames.previous, place, tuning.DISTRACTOR_STEP)
        return then is not None and not finder.same_place(then, prior.homography)

    def _followed(self, place: Floats, reach: float) -> Floats:
        """Return where a look-alike is now; one that is not seen keeps its place."""
        found = self._finder.confirmed(self._frames.current, place)
        if found is None:
            found = self._finder.near(self._frames.current, place, reach)
        return place if found is None else found
