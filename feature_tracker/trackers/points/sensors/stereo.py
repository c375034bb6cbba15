"""Each point's match in the right image, and its depth from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feature_tracker.core.arrays import (
    MEDIAN_TO_SIGMA,
    Floats,
    Ints,
    lengths,
    median,
    where,
)
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import identities
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.geometry.stereo import StereoPair, held_to_lines
from feature_tracker.trackers.pair_check import PairCheck
from feature_tracker.trackers.points.parameters import PointParameters
from feature_tracker.trackers.points.sensors import tuning
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.vision.features.epipolar_search import CurveMatches, EpipolarSearch
from feature_tracker.vision.features.patches import Patches
from feature_tracker.vision.image.pyramid import PyramidPair, inside


@dataclass
class _Past(Table):
    """Each track's match in the last frame. `nearness` is NaN where it had none."""

    nearness: Floats
    """The inverse of the point's range."""
    approach: Floats
    """The change of `nearness` in a second."""
    warps: Floats


@dataclass
class RightMatches(Table):
    """The tracks that were found in the right image."""

    rows: Ints
    positions: Floats
    covariances: Floats
    """The covariance of the match alone, given the left position."""
    warps: Floats
    distances: Floats
    """The distance of the free alignment from the epipolar curve."""
    distance_variances: Floats
    nearness: Floats
    nearness_variances: Floats
    rates: Floats
    """Pixels along the curve per unit of nearness."""


class StereoMatcher:
    """Aligns each point's present left patch in the right image: from its past, or by search."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._table, self._life = frames, table, table.life
        self.right: PyramidPair | None = None
        self._calibration: Calibration | None = None
        self._search: EpipolarSearch | None = None
        self._rated: tuple[Floats, CurveMatches] | None = None
        """This frame's candidates for new points and their matches, which need no second search."""
        self._curve_sigma = tuning.CURVE_GATE[1] / 3
        self._matches_seen = self._frames_seen = 0
        self.check = PairCheck()

    @cached_property
    def _past(self) -> _Past:
        return self._table.attach(_no_past)

    def take(self, frame: FrameSet, parameters: PointParameters) -> None:
        """Prepare the frame's right image, if it has one."""
        calibration, self._search, self._rated = frame.calibration, None, None
        if frame.right is None or calibration is None or calibration.right is None:
            return
        if self.right is None or calibration != self._calibration:
            levels = self._frames.current.octave + 1  # the search uses no coarser one
            self.right = PyramidPair(
                frame.right.shape, parameters.scale, parameters.equalize, levels
            )
            self._calibration, self._past.nearness[:], self._matches_seen = calibration, np.nan, 0
        self.right.push(frame.right)
        pair = StereoPair(
            self._frames.camera(calibration.left),
            self.right.camera(calibration.right),
            np.reshape(calibration.rotation, (3, 3)),
            np.array(calibration.translation),
        )
        reach = parameters.max_disparity * self.right.current[0].shape[1]
        search = EpipolarSearch(pair, self._frames.current, self.right.current, reach)
        self._search = self.check.oriented(search, calibration)

    def birth_scores(self, corners: Floats) -> Floats:
        """Rate places for new points: best where both cameras see one surface."""
        scores = np.zeros(len(corners))
        if self._search is not None and len(corners):
            matches = self._search.best(corners)
            self._rated, rows = (corners, matches), where(matches.clear)
            sides = self._search.agreeing_sides(corners.take(rows, 0), matches.take(rows))
            scores[rows] = np.take(tuning.STEREO_SCORES, sides)
        return scores

    def match(self, positions: Floats, dt: float) -> RightMatches | None:
        """Find the visible tracks, which are at `positions` in the left image."""
        if self.right is None:
            return None
        search, past, rows = self._search, self._past, where(self._life.visible)
        seeds = past.take(rows)
        past.nearness[:] = np.nan
        if search is None or not len(rows):
            return None
        points, last = positions.take(rows, 0), seeds.nearness
        patches = Patches.capture(search.first, points, 0 * rows)
        directions = search.pair.first.directions(points)
        had_match, seeds.nearness = np.isfinite(last), last + seeds.approach * dt
        known = where(had_match)
        found = self._aligned(
            search, patches, directions, known, seeds.take(known), tuning.KNOWN_WARP_SIGMA
        )
        # A track that had no match either is mostly hidden from the right camera, and can wait.
        self._frames_seen += 1
        due = self._frames_seen % tuning.SEARCH_INTERVAL == 0 or not len(found)
        lacking = had_match | (self._life.age[rows] <= 1) | due
        lacking[found.rows] = False
        if len(sought := where(lacking)):
            clear, seeds = self._searched(search, points.take(sought, 0))
            more = self._aligned(
                search, patches, directions, sought[clear], seeds, tuning.NEW_WARP_SIGMA
            )
            found = found.joined(more)
        if not self.check.believes(search, points, len(found)):
            return None

        self._learn_curve_sigma(found)
        found.nearness_variances += (tuning.ALONG_CURVE * self._curve_sigma / found.rates) ** 2
        approach = (found.nearness - last[found.rows]) / dt
        approach[np.isnan(approach)] = 0
        found.rows = rows[found.rows]
        past.put(found.rows, _Past(found.nearness, approach, found.warps))
        return found

    def _searched(self, search: EpipolarSearch, points: Floats) -> tuple[Ints, _Past]:
        """Return the points whose one clear match passes the left-right check, and their seeds."""
        if self._rated is None:
            found = search.best(points)
        else:
            corners, matches = self._rated
            same = nearest(points, corners)
            found = matches.take(same)
            if len(others := where(lengths(corners.take(same, 0) - points) > 1e-6)):
                found.put(others, search.best(points.take(others, 0)))
        rows = where(found.clear)
        rows = rows[search.leads_back(points.take(rows, 0), found.take(rows))]
        return rows, _Past(found.nearness[rows], np.zeros(len(rows)), found.warps.take(rows, 0))

    def _aligned(
        self,
        search: EpipolarSearch,
        patches: Patches,
        directions: Floats,
        rows: Ints,
        seeds: _Past,
        warp_sigma: float,
    ) -> RightMatches:
        """Refine seeds freely, and then weigh in that each should lie on its epipolar curve."""
        starts, tangents = search.pair.tangents(directions.take(rows, 0), seeds.nearness)
        sigmas = np.full(len(rows), warp_sigma)
        found = patches.align(search.second, rows, starts, seeds.warps, sigmas)
        covariances = tuning.MATCH_VARIANCE_SHARE * found.covariances
        held = held_to_lines(found.positions, covariances, starts, tangents, self._curve_sigma**2)

        unit, rates = 2**search.first.octave, lengths(tangents) + 1e-9
        narrowest, widest = tuning.CURVE_GATE
        good = found.correlations > tuning.MIN_RIGHT_CORRELATION
        good &= np.abs(held.distances) < min(
            max(3 * self._curve_sigma, unit * narrowest), unit * widest
        )
        good &= np.abs(held.steps) < unit * tuning.MAX_SEED_ERROR
        return RightMatches(
            rows,
            held.positions,
            held.covariances,
            found.warps,
            held.distances,
            held.distance_variances,
            seeds.nearness + held.steps / rates,
            held.step_variances / rates**2,
            rates,
        ).take(where(good & inside(held.positions, search.second[0])))

    def _learn_curve_sigma(self, found: RightMatches) -> None:
        if len(found):
            self._matches_seen += len(found)
            spread = MEDIAN_TO_SIGMA * median(np.abs(found.distances))
            excess = spread**2 - median(found.distance_variances)
            shown = np.sqrt(max(excess, tuning.MIN_CURVE_SIGMA**2))
            rate = len(found) / (min(self._matches_seen, tuning.CURVE_MEMORY + len(found)) + 0.5)
            self._curve_sigma += rate * (shown - self._curve_sigma)


def _no_past(count: int) -> _Past:
    return _Past(np.full(count, np.nan), np.zeros(count), identities(count))
