"""Each point's depth from a depth image.

Corners gather at the outlines of things, where the pixel under a point is as likely the wall
behind. There the point's parallax says which surface it is on, or else its past, or nothing does.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, dots, lengths, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.covariances import applied
from feature_tracker.geometry.egomotion import motion_from_points
from feature_tracker.trackers.points.sensors import tuning
from feature_tracker.trackers.points.tracks import Estimates, PointTable
from feature_tracker.vision.regions.depth_images import DepthImage
from feature_tracker.vision.regions.depths import DepthWindows
from feature_tracker.vision.regions.tuning import DEPTH_RADIUS


@dataclass
class _Past(Table):
    """What each track has shown of its depth."""

    rays: Floats
    """In the last frame; NaN if it was not seen."""
    depths: Floats
    ages: Floats
    """Seconds since that depth was measured."""
    parallax: Floats
    """How it has moved of late, beyond the camera's rotation."""
    unit_parallax: Floats
    """How a still point at its place and one metre away would have."""


class DepthReader:
    """Reads the surface around each point, and chooses where there are two."""

    def __init__(self, table: PointTable) -> None:
        self._life, self._past = table.life, table.attach(_no_past)

    def read(
        self, frame: FrameSet, seen: Estimates, rays: Floats, dt: float, noise: float
    ) -> tuple[Floats, Floats]:
        """Return the visible tracks' depths and their variances; `seen` is in input pixels."""
        assert frame.depth is not None
        assert frame.calibration is not None
        rows = where(self._life.visible)
        past = self._past.take(rows)
        _follow_camera(past, rays, dt)
        lags = lengths(seen.velocities) * abs(frame.depth_skew)
        strides = np.minimum(1 + np.floor(lags / DEPTH_RADIUS), tuning.WIDEST_STRIDE)
        windows = DepthWindows(DepthImage(frame.depth, frame.calibration), seen.positions, strides)
        surfaces = windows.surfaces(noise)
        remembered = np.where(past.ages < tuning.DEPTH_MEMORY, past.depths, np.nan)
        jumped = (
            np.abs(surfaces.depths / remembered - 1) > tuning.SAME_SURFACE + 3 * noise * remembered
        )
        if (doubtful := ~surfaces.whole | jumped).any():
            guesses = _by_parallax(
                windows.extremes(), past, camera_of(frame.calibration.left).focal_length
            )
            guesses = np.where(np.isnan(guesses), 1 / remembered, guesses)[:, None]
            alike = np.abs(windows.nearness - guesses) < tuning.SAME_SURFACE * guesses + 3 * noise
            surfaces = windows.surfaces(noise, alike | ~doubtful[:, None])

        depths, slopes = surfaces.depths, surfaces.slopes
        variances = (noise * depths**2) ** 2 + surfaces.scatter
        variances += dots(slopes, applied(seen.covariances, slopes))
        variances += (dots(slopes, seen.velocities) * frame.depth_skew) ** 2
        known = np.isfinite(depths)
        past.rays, past.depths[known], past.ages[known] = rays, depths[known], 0
        self.skip(dt)
        self._past.put(rows, past)
        return depths, variances

    def skip(self, dt: float) -> None:
        """Note a frame without depth."""
        self._past.rays[:] = np.nan
        self._past.ages += dt


def depth_merits(depth: DepthImage, corners: Floats, noise: float) -> Floats:
    """Rate places for new points: best where the depth is known, and of one surface."""
    whole = DepthWindows(depth, corners, np.ones(len(corners))).surfaces(noise).whole
    result: Floats = tuning.DEPTH_MERIT * whole
    return result


def _follow_camera(past: _Past, rays: Floats, dt: float) -> None:
    """Fit the camera's motion to the points that had depth, and carry each track's past along."""
    before = np.concatenate([past.rays, np.ones((len(rays), 1))], axis=1)
    continued = np.isfinite(past.rays[:, 0] + rays[:, 0])
    sure, rows = where(continued & (past.ages == 0)), where(continued)
    past.ages += dt
    past.parallax *= (fading := np.exp(-dt / tuning.PARALLAX_MEMORY))
    past.unit_parallax *= fading
    if len(sure) < tuning.FEWEST_FOR_MOTION:
        return
    rotation, translation = motion_from_points(before[sure] * past.depths[sure, None], rays[sure])
    turned = before[rows] @ rotation.T
    ahead = np.maximum(turned[:, 2:], 0.1)
    past.parallax[rows] += rays[rows] - turned[:, :2] / ahead
    past.unit_parallax[rows] += (translation[:2] - rays[rows] * translation[2]) / ahead
    past.depths[rows] = np.maximum(past.depths[rows] * ahead[:, 0] + translation[2], 1e-3)


def _by_parallax(choices: Floats, past: _Past, focal_length: float) -> Floats:
    """Return that of two inverse depths which clearly explains the parallax better, or NaN."""
    misfits = lengths(past.parallax[:, None] - choices[..., None] * past.unit_parallax[:, None])
    best, other = focal_length * np.sort(misfits, axis=1).T
    chosen = choices[np.arange(len(choices)), misfits.argmin(axis=1)]
    return np.where(other > 2 * best + tuning.DECIDING_PARALLAX, chosen, np.nan)


def _no_past(count: int) -> _Past:
    unknown, pairs = np.full(count, np.nan), np.zeros((count, 2))
    return _Past(pairs + np.nan, unknown, np.full(count, np.inf), pairs, pairs.copy())
