"""From a right image or from depth to points in space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, lengths, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Normalized, camera_of, lifted
from feature_tracker.geometry.covariances import carried, symmetrised
from feature_tracker.trackers.points.sensors import tuning
from feature_tracker.trackers.points.sensors.depth import DepthReader, depth_scores
from feature_tracker.trackers.points.sensors.stereo import RightMatches, StereoMatcher
from feature_tracker.trackers.points.tracks import Estimates, PointTable
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.regions.depth_images import DepthImage


@dataclass
class Spatial(Table):
    """The fields of `PointTracks` that need a second camera or depth."""

    right_positions: Floats
    right_covariances: Floats
    points_3d: Floats
    covariances_3d: Floats

    @classmethod
    def unknown(cls, count: int) -> "Spatial":
        return cls(*(np.full((count, *shape), np.nan) for shape in ((2,), (2, 2), (3,), (3, 3))))


class RangeFinder:
    """Takes each point's depth from whichever sensor is the more exact."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._frames, self._table, self._life = frames, table, table.life
        self.stereo = StereoMatcher(frames, table)
        self._depth: DepthReader | None = None
        self.latest: Spatial | None = None
        """None until a frame has had a right image or depth."""
        self._measured = False

    def birth_scores(self, frame: FrameSet, noise: float, corners: Floats) -> Floats:
        """Rate corners by how surely they will have a point in space."""
        scores = self.stereo.birth_scores(corners)
        if frame.depth is None or frame.calibration is None:
            return scores
        depth = DepthImage(frame.depth, frame.calibration)
        return np.maximum(scores, depth_scores(depth, self._frames.to_input(corners), noise))

    def measure(
        self, frame: FrameSet, estimates: Callable[[], Estimates], dt: float, noise: float
    ) -> None:
        """Fill `latest` for the visible tracks; `estimates` returns all in input pixels."""
        measured_before, self._measured = (
            self._measured,
            frame.right is not None or frame.depth is not None,
        )
        if not (self._measured or measured_before):
            return
        if self.latest is None:
            self.latest = self._table.attach(Spatial.unknown)
        tracks = estimates()
        latest, rows = Spatial.unknown(len(tracks)), where(self._life.visible)
        self.latest.assign(latest)
        matches = self.stereo.match(self._frames.to_working(tracks.positions), dt)
        if frame.depth is None and self._depth:
            self._depth.skip(dt)
        if frame.lens is None or not self._measured:
            return
        seen = tracks.take(rows)
        normalized = camera_of(frame.lens).normalize(
            seen.positions, seen.velocities, seen.covariances
        )
        depths, variances = np.full(len(rows), np.nan), np.full(len(rows), np.inf)
        if matches:
            self._note_right(matches, tracks, latest)
            among = np.searchsorted(rows, matches.rows)
            depths[among], variances[among] = _triangulated(matches, normalized.take(among), frame)
        if frame.depth is not None:
            self._depth = self._depth or DepthReader(self._table)
            read, read_variances = self._depth.read(frame, seen, dt, noise)
            better = np.isfinite(read) & ~(variances < read_variances)
            depths[better], variances[better] = read[better], read_variances[better]
        latest.points_3d[rows], latest.covariances_3d[rows] = lifted(normalized, depths, variances)

    def _note_right(self, matches: RightMatches, tracks: Estimates, latest: Spatial) -> None:
        right, rows = self.stereo.right, matches.rows
        assert right is not None
        warps = matches.warps * self._frames.scales
        shared = carried(tracks.covariances.take(rows, 0), warps)
        latest.right_positions[rows] = right.to_input(matches.positions)
        latest.right_covariances[rows] = symmetrised(shared + matches.covariances) / np.outer(
            right.scales, right.scales
        )


def _triangulated(
    matches: RightMatches, seen: Normalized, frame: FrameSet
) -> tuple[Floats, Floats]:
    """Return depths along the optical axis and their variances; NaN for a point too far to tell."""
    assert frame.calibration is not None
    # What a point moves between two exposures is taken for disparity.
    slips = lengths(seen.velocities) * frame.right_skew / frame.calibration.baseline
    variances = matches.nearness_variances + slips**2
    near_enough = matches.nearness > tuning.MIN_DISPARITY * np.sqrt(variances)
    ranges = 1 / np.where(near_enough, matches.nearness, np.nan)
    depths = ranges / np.sqrt(1 + lengths(seen.positions) ** 2)
    return depths, variances * (depths * ranges) ** 2
