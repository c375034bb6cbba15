"""Whether two images can be those of the calibrated pair, and if not, why."""

from dataclasses import replace

import numpy as np

from feature_tracker.core.arrays import Floats, count_true
from feature_tracker.core.calibration import Calibration
from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.trackers import tuning
from feature_tracker.vision.features.epipolar_search import EpipolarSearch

_PROBES = grid_shares(16, 12, (0.85, 0.85))


class PairCheck:
    """Detects a stereo pair that is exchanged, duplicated or miscalibrated, from its matches."""

    def __init__(self) -> None:
        self.faults: dict[str, str] = {}
        self._poor_frames = 0
        self._probes = np.zeros(3)
        """The grid's clear, strong and consistent matches over the last suspect frames."""
        self._sign: tuple[tuple[float, ...], bool] | None = None
        """A calibration's translation, and whether the images have shown it to be reversed."""

    def oriented(self, search: EpipolarSearch, calibration: Calibration) -> EpipolarSearch:
        """Return the search with the baseline's sign that the images show, if that sign is open."""
        if not calibration.is_sign_open:
            return search
        other = replace(search, pair=replace(search.pair, translation=-search.pair.translation))
        if self._sign is None or self._sign[0] != calibration.translation:
            stated, negated = _near_matches(search), _near_matches(other)
            if max(stated, negated) < tuning.DECIDING_MATCHES + 2 * min(stated, negated):
                # Until the images tell, the right camera is taken to be on the right.
                return other if calibration.translation[0] > 0 else search
            self._sign = calibration.translation, negated > stated
        return other if self._sign[1] else search

    def believes(self, search: EpipolarSearch, points: Floats, matched: int) -> bool:
        """Return whether to use a frame in which `matched` of `points` matched; update `faults`."""
        # A few rows are quick to compare, and nearly always differ.
        if all(np.array_equal(search.first[0][::k], search.second[0][::k]) for k in (64, 1)):
            return self._refuse("the right image is the left one again; are both the same topic?")
        if len(points) >= tuning.FEWEST_TO_JUDGE:
            if matched < tuning.SUSPECT_SHARE * len(points):
                # One frame has too few matches for a steady verdict.
                self._probes += _probe(search) - self._probes / tuning.POOR_FRAMES
            else:
                self._probes[:] = 0
            is_chance = _are_chance(*self._probes)
            if is_chance or matched < tuning.POOR_SHARE * len(points):
                return self._believes_few(search, points, matched, is_chance)
            self.faults, self._poor_frames = {}, 0
        if search.pair.translation[0] > 0.9 * search.pair.baseline:
            self.faults["mount"] = (
                "the calibration has the right camera on the left; if left and right are "
                "exchanged, 3D points are in the right camera's frame"
            )
        return "stereo" not in self.faults

    def _believes_few(
        self, search: EpipolarSearch, points: Floats, matched: int, is_chance: bool
    ) -> bool:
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
        return "stereo" not in self.faults and not is_chance

    def _refuse(self, reason: str) -> bool:
        self.faults = {"stereo": f"stereo is not used: {reason}"}
        return False


def _near_matches(search: EpipolarSearch) -> int:
    """Count the clear matches of a grid whose disparity is large enough to have a sign."""
    points, pair = _PROBES * search.first[0].shape[::-1], search.pair
    found = search.best(points)
    disparities = found.nearness * pair.baseline * pair.second.focal_length / 2**search.first.octave
    return count_true(found.clear & (disparities > 1) & search.leads_back(points, found))


def _probe(search: EpipolarSearch) -> Floats:
    """Count a grid's clear matches, and of those the strong and the left-right consistent ones."""
    points = _PROBES * search.first[0].shape[::-1]
    found = search.best(points)
    strong = found.clear & (found.scores > tuning.STRONG_CORRELATION)
    consistent = found.clear & search.leads_back(points, found)
    return np.array([count_true(found.clear), count_true(strong), count_true(consistent)], float)


def _are_chance(clear: float, strong: float, consistent: float) -> bool:
    """Return whether matches are weak, and often fail the left-right check.

    Noise alone makes matches weak, and occlusions alone make them fail that check.
    """
    return (
        clear >= tuning.FEWEST_TO_JUDGE
        and strong < tuning.POOR_SHARE * clear
        and consistent < tuning.MIN_CONSISTENT_SHARE * clear
    )
