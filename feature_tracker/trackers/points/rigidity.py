"""Whether each point keeps its place in the rigid scene, over short and long baselines.

A corner where two depths cross, a highlight, or a patch that slides along an edge matches well in
every frame, and is wrong by too little in any one step to be noticed. Against a frame of a second
ago, it has left its epipolar line.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, where
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import camera_of, unit_rays
from feature_tracker.geometry.egomotion import turn_correction
from feature_tracker.geometry.neighbours import nearest_few
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.epipolar import epipolar_distances
from feature_tracker.vision.motion.tuning import FEWEST_MATCHES
from feature_tracker.vision.motion.turn import Turn


@dataclass
class _Past(Table):
    """Where each track was in the keyframes, and how well that fits where it is now."""

    places: Floats
    """N x keyframes x 2, undistorted; NaN where the track was not seen."""
    apart: Floats
    """From 0 to 1: how often of late it has missed the scene. It then has no say in the fit."""
    variances: Floats
    """Of its error, as far as epipolar distances show it."""


class RigidityCheck:
    """Tests each frame's positions against a few earlier frames, of roughly geometric ages."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._life = frames, table.life
        self._past = table.attach(_no_past)
        self._ages = np.zeros(tuning.KEYFRAMES)
        self._lens: Intrinsics | None = None
        self._turns = np.full((tuning.KEYFRAMES, 3, 3), np.nan)  # since each keyframe

    @property
    def variances(self) -> Floats:
        """Return what the scene shows of each track's error, beyond what its matches admit."""
        return self._past.variances

    def slipped(self, positions: Floats, measured: Bools, turn: Turn | None) -> Bools:
        """Return which measured tracks fit neither the scene nor their neighbours.

        A given point may be the only one on its object, so it need agree with nothing.
        """
        past, rows = self._past, where(measured)
        slipped = np.zeros(len(measured), bool)
        self._turns = turn.rotation @ self._turns if turn else self._turns * np.nan
        if len(rows) < (tuning.FEWEST_WITH_A_TURN if turn else FEWEST_MATCHES):
            return slipped
        places = self._undistorted(positions.take(rows, 0))
        earlier = past.places.take(rows, 0).swapaxes(0, 1)
        voters = past.apart[rows] < tuning.APART_SHARE
        distances = epipolar_distances(earlier, places, voters, tuning.RIGID_PX)
        if turn:
            self._test_the_rest(distances, earlier, places, turn.camera.focal_length)
        tested = np.isfinite(distances)
        medians = np.sort(np.abs(distances), axis=1)[
            np.arange(len(tested)), tested.sum(axis=1) // 2
        ]
        distances, medians = np.where(tested, distances, 0), np.where(medians > 0, medians, 0)
        # The limit follows what the camera allows: its size, its shutter, its calibration.
        limits = np.maximum(tuning.RIGID_PX, tuning.RIGID_MEDIANS * medians)
        off, lone = _outliers(distances / limits[:, None], tested, places)
        # An object gathers speed. What leaps out of the scene at once has taken a look-alike.
        settled = (past.apart[rows[off]] == 0) & (self._life.hits[rows[off]] > 1)
        leapt = (np.abs(distances[:, off]) > tuning.LEAPING_LIMITS * limits[:, None]).any(axis=0)
        slipped[rows[off[lone | (settled & leapt)]]] = True
        slipped &= ~self._life.given
        past.apart[rows] *= 1 - tuning.APART_RATE
        past.apart[rows[off]] += tuning.APART_RATE

        own = np.abs(distances).max(axis=0)
        own[off] = 0  # such a distance is of an object's own motion, or of a refused match
        # One distance sees one direction of one error; the median speaks for the camera.
        shown = tuning.OWN_DISTANCE_SHARE * own**2 + (tuning.MEDIAN_SIGMAS * medians.max()) ** 2
        past.variances[rows] += tuning.DISTANCE_RATE * (shown - past.variances[rows])
        return slipped

    def remember(self, positions: Floats, dt: float, lens: Intrinsics | None) -> None:
        """Make the last frame a keyframe, in place of the one that can best be spared.

        `lens` is the coming frame's, so that a calibration which is one frame late changes nothing.
        """
        places, visible = self._past.places, self._life.visible
        if lens != self._lens:
            self._lens, places[:] = lens, np.nan
        self._ages += dt
        shared = visible.astype(float) @ np.isfinite(places[:, :, 0])
        if shared.min() < min(tuning.KEYFRAME_POINTS, count_true(visible)) or not shared.all():
            slot = int(shared.argmin())
        else:
            order = np.argsort(self._ages)
            logs = np.log(np.append(0, self._ages[order]) + dt)
            slot = int(order[(logs[2:] - logs[:-2]).argmin()])
        self._ages[slot], self._turns[slot] = 0, np.eye(3)
        places[:, slot] = np.where(visible[:, None], self._undistorted(positions), np.nan)

    def _test_the_rest(
        self, distances: Floats, earlier: Floats, places: Floats, focal: float
    ) -> None:
        """Fill in the keyframes that share too few points, unless the rotation is known."""
        for slot in where(np.isnan(distances).all(axis=1) & np.isfinite(self._turns[:, 0, 0])):
            shared = where(np.isfinite(earlier[slot, :, 0] + places[:, 0]))
            if len(shared) >= tuning.FEWEST_WITH_A_TURN:
                before, after = (unit_rays(at[shared] / focal) for at in (earlier[slot], places))
                prior = tuning.TURN_SIGMA**2 * np.eye(3)
                found = turn_correction(before @ self._turns[slot].T, after, prior)
                distances[slot, shared] = found.misses * focal / np.sqrt(2)  # as Sampson's

    def _undistorted(self, points: Floats) -> Floats:
        """Return where a pinhole of the same focal length would see the points."""
        if self._lens is None:
            return points
        camera = camera_of(self._lens)
        rays = camera.rays(self._frames.to_input(points))
        result: Floats = rays * (camera.focal_length * self._frames.scales.max())
        return result


def _outliers(shares: Floats, tested: Bools, places: Floats) -> tuple[Ints, Bools]:
    """Return the points beyond their limit, and which of them no neighbours accompany.

    `shares` are signed distances over that limit, keyframes x points.
    """
    ranked = np.sort(np.abs(shares), axis=0)
    # One keyframe alone may have caught the point badly, or have been fitted badly.
    seconded = (ranked[-2] > tuning.SECONDING_SHARE) | (tested.sum(axis=0) == 1)
    off = where((ranked[-1] > 1) & seconded)
    if not len(off):
        return off, np.zeros(0, bool)
    worst = np.abs(shares[:, off]).argmax(axis=0)
    around = shares[worst[:, None], nearest_few(places[off], places, tuning.NEIGHBOURS + 1)]
    ratios = around / shares[worst, off][:, None]
    alike = (np.abs(around) > 1) & (ratios > 1 / 2) & (ratios < 2)
    return off, alike.sum(axis=1) <= tuning.COMPANIONS


def _no_past(count: int) -> _Past:
    return _Past(np.full((count, tuning.KEYFRAMES, 2), np.nan), np.zeros(count), np.zeros(count))
