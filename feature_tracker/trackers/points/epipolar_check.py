"""The epipolar consistency of the tracks: which have slipped, and how exact the others are."""

import numpy as np

from feature_tracker.core.arrays import MEDIAN_TO_SIGMA, Bools, Floats, Ints, where
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.table import Column
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.neighbours import nearest_few
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.tracks import PointTable
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.epipolar import EpipolarHistory


class EpipolarCheck:
    """Tests each frame's positions against a few earlier frames."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._life = frames, table.life
        self._history = table.attach(EpipolarHistory.empty)
        self._variances = table.attach(Column.zeros)
        self._lens: Intrinsics | None = None
        self._frame_number = 0

    @property
    def variances(self) -> Floats:
        """The variance of each track's error that its epipolar distances show."""
        return self._variances.values

    def remember(self, positions: Floats, lens: Intrinsics | None) -> None:
        """Make the last frame a keyframe.

        `lens` is the coming frame's, so that a calibration which is one frame late changes nothing.
        """
        if lens != self._lens:
            self._lens, self._history.places[:] = lens, np.nan
        self._history.remember(self._undistorted(positions, self._life.visible), self._frame_number)
        self._frame_number += 1

    def slipped(self, positions: Floats, measured: Bools) -> Ints:
        """Return the measured tracks that fit neither the scene nor their neighbours.

        A user-specified point may be the only one on its object, so it need agree with nothing.
        """
        places = self._undistorted(positions, measured)
        found = self._history.test(places, tuning.MIN_EPIPOLAR_MATCHES)
        # An outlier's distance is its own motion, and no error. The median is the camera's error.
        shown = (
            np.where(found.outliers, 0, found.distances**2) + (MEDIAN_TO_SIGMA * found.median) ** 2
        )
        rows, variances = where(np.isfinite(shown)), self._variances.values
        variances[rows] += tuning.VARIANCE_RATE * (shown - variances)[rows]
        rows = where(found.outliers & ~self._life.given)
        if not len(rows):
            return rows
        around = nearest_few(places.take(rows, 0), places, tuning.NEIGHBOURS + 1)
        ratios = found.distances[around] / found.distances[rows, None]
        alike = found.outliers[around] & (ratios > 1 / 2) & (ratios < 2)
        return rows.take(where(alike.sum(axis=1) <= tuning.MIN_COMPANIONS))  # each counts itself

    def _undistorted(self, points: Floats, seen: Bools) -> Floats:
        """Return where a pinhole of the same focal length would see the points; NaN if unseen."""
        if self._lens is not None:
            camera = camera_of(self._lens)
            focal_length = camera.focal_length * max(self._frames.scales.tolist())
            points = focal_length * camera.rays(self._frames.to_input(points))
        return np.where(seen[:, None], points, np.nan)
