"""Whether two images can be those of the calibrated pair, and if not, why."""

from dataclasses import replace

import numpy as np

from feature_tracker.core.arrays import Floats, count_true
from feature_tracker.trackers import tuning
from feature_tracker.vision.features.epipolar_search import EpipolarSearch


class PairCheck:
    """The few matches of a faulty pair are chance, and would be points that do not exist."""

    def __init__(self) -> None:
        self.faults: dict[str, str] = {}
        self._poor_frames = 0

    def believes(self, search: EpipolarSearch, points: Floats, matched: int) -> bool:
        # The coarsest level is quick to compare, but is the same for any two dark images.
        if all(np.array_equal(search.first[k], search.second[k]) for k in (-1, 0)):
            return self._refuse("the right image is the left one again; are both the same topic?")
        if len(points) >= tuning.FEWEST_TO_JUDGE and matched < tuning.POOR_SHARE * len(points):
            return self._believes_few(search, points, matched)
        if len(points) >= tuning.FEWEST_TO_JUDGE:
            self.faults, self._poor_frames = {}, 0
        if search.pair.translation[0] > 0.9 * search.pair.baseline:
            self.faults["mount"] = (
                "the calibration has the right camera on the left; if left and right are "
                "exchanged, 3D points are in the right camera's frame"
            )
        return "stereo" not in self.faults

    def _believes_few(self, search: EpipolarSearch, points: Floats, matched: int) -> bool:
        self._poor_frames += 1
        if self._poor_frames % tuning.POOR_FRAMES == 1:
            exchanged = replace(search, pair=search.pair.reversed())
            found = exchanged.best(points)
            clear = count_true(found.clear & exchanged.leads_back(points, found))
            if clear > max(2 * matched, 2 * tuning.POOR_SHARE * len(points)):
                return self._refuse("left and right are exchanged: the images match the other way")
            if self._poor_frames > 1:
                return self._refuse(
                    "few points match in the right image; is it covered, of another moment, "
                    "or wrongly calibrated?"
                )
        return "stereo" not in self.faults

    def _refuse(self, reason: str) -> bool:
        self.faults = {"stereo": f"stereo is not used: {reason}"}
        return False
