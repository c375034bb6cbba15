"""Each point's depth from a depth image.

Corners gather at the outlines of things, where the pixel under a point is as likely the wall
behind. There the point keeps to the surface that it had a moment ago, or else has no depth.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, dots, lengths, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import applied
from feature_tracker.trackers.points.sensors import tuning
from feature_tracker.trackers.points.tracks import Estimates, PointTable
from feature_tracker.vision.regions.depth_images import DepthImage
from feature_tracker.vision.regions.depths import DepthWindows
from feature_tracker.vision.regions.tuning import DEPTH_RADIUS


@dataclass
class _Past(Table):
    """Each track's last measured depth, and the seconds since then."""

    depths: Floats
    ages: Floats


class DepthReader:
    """Reads the surface around each point, and chooses where there are two."""

    def __init__(self, table: PointTable) -> None:
        self._life, self._past = table.life, table.attach(_no_past)

    def read(
        self, frame: FrameSet, seen: Estimates, dt: float, noise: float
    ) -> tuple[Floats, Floats]:
        """Return the visible tracks' depths and their variances; `seen` is in input pixels."""
        assert frame.depth is not None
        assert frame.calibration is not None
        self.skip(dt)
        past, rows = self._past, where(self._life.visible)
        lags = lengths(seen.velocities) * (abs(frame.depth_skew) / DEPTH_RADIUS)
        strides = np.minimum(1 + np.floor(lags), tuning.MAX_STRIDE)
        windows = DepthWindows.of(
            DepthImage(frame.depth, frame.calibration), seen.positions, strides
        )
        surfaces = windows.surfaces(noise)
        remembered = 1 / np.where(past.ages < tuning.DEPTH_MEMORY, past.depths, np.nan)[rows]
        tolerances = tuning.SAME_SURFACE * remembered + 3 * noise
        jumped = np.abs(1 / surfaces.depths - remembered) > tolerances
        if len(edges := where(~surfaces.whole | jumped)):
            near = windows.take(edges)
            near.nearness *= (
                np.abs(near.nearness - remembered[edges, None]) < tolerances[edges, None]
            )
            surfaces.put(edges, near.surfaces(noise))

        depths, slopes = surfaces.depths, surfaces.slopes
        variances = (noise * depths**2) ** 2 + surfaces.scatter
        variances += dots(slopes, applied(seen.covariances, slopes))
        variances += (dots(slopes, seen.velocities) * frame.depth_skew) ** 2
        known = where(np.isfinite(depths))
        past.depths[rows[known]], past.ages[rows[known]] = depths[known], 0
        return depths, variances

    def skip(self, dt: float) -> None:
        """Let the remembered depths grow older by one frame."""
        self._past.ages += dt


def depth_scores(depth: DepthImage, corners: Floats, noise: float) -> Floats:
    """Rate places for new points: best where the depth is known, and of one surface."""
    whole = DepthWindows.of(depth, corners, np.ones(len(corners))).surfaces(noise).whole
    result: Floats = tuning.DEPTH_SCORE * whole
    return result


def _no_past(count: int) -> _Past:
    return _Past(np.full(count, np.nan), np.full(count, np.inf))
