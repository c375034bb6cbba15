"""Earlier frames, which show what stood at a place while the target was elsewhere.

Whatever stood there cannot be the target: it is background, or a distractor.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.image.views import windows
from feature_tracker.vision.motion.camera_motion import Similarity

_SIDE = tuning.KEYFRAME_PATCH


@dataclass(frozen=True)
class _Keyframe:
    """A frame in which the target was surely seen."""

    pyramid: Pyramid
    centre: Floats
    size: Floats
    since: Similarity
    """The camera's motion from that frame to the latest."""

    def place_of(self, centre: Floats) -> tuple[Floats, float]:
        """Return where a point of the latest frame was, and how many sides from the target."""
        place = self.since.origin_of(centre)
        return place, max(np.abs((place - self.centre) / self.size).tolist())


class Keyframes:
    """Three earlier frames, against which a box is tested for being background.

    One is the latest confident frame. The other two lie a box apart along the target's path.
    """

    def __init__(self, pyramid: Pyramid, centre: Floats, size: Floats) -> None:
        self._frames = [_Keyframe(pyramid, centre, size, Similarity())] * 3

    def follow(self, camera: Similarity) -> None:
        self._frames = [replace(each, since=each.since.then(camera)) for each in self._frames]

    def add(self, pyramid: Pyramid, centre: Floats, size: Floats) -> None:
        latest, (_, newer, older) = _Keyframe(pyramid, centre, size, Similarity()), self._frames
        has_moved_on = newer.place_of(centre)[1] > 1
        self._frames = [latest, latest, newer] if has_moved_on else [latest, newer, older]

    def background_ratio(
        self, pyramid: Pyramid, centre: Floats, size: Floats, unseen_time: float, returns: bool
    ) -> float:
        """Return the log of how much better a box matches what stood there than the target.

        The residuals are from the latest keyframe in which the target was clear of that place.
        The ratio is 0 if there is no such keyframe, or if the target matches better. A box that
        `returns` after a miss or a jump must also be unlike whatever stood there.
        """
        for frame in self._frames:
            place, distance = frame.place_of(centre)
            if distance > tuning.MIN_KEYFRAME_DISTANCE:
                break
        else:
            return 0.0
        near, far = tuning.KEYFRAME_REACH
        reach = min(
            near + tuning.DISTRACTOR_SPEED * unseen_time, far, distance - tuning.MIN_SEPARATION
        )
        patch = windows(pyramid, centre, size / _SIDE, _SIDE)

        def residual(place: Floats, size: Floats, reach: float) -> float:
            window = windows(frame.pyramid, place, size / _SIDE, _SIDE + 2 * int(_SIDE * reach))
            return 1 + tuning.PATCH_NOISE - float(correlation.correlate(window, patch).max())

        background = residual(place, size / math.exp(frame.since.growth), reach)
        target = residual(frame.centre, frame.size, near)
        if returns:  # A twin matches the target as well as it matches its own earlier self.
            target = max(target, tuning.MIN_RETURN_RESIDUAL)
        return max(math.log(target / background), 0.0)
