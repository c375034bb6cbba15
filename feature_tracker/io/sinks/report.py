"""A tracker's result, together with the frame and the camera that it belongs to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from feature_tracker.core.results import PointTracks, as_points
from feature_tracker.geometry.camera import Camera, Normalized
from feature_tracker.io.sources.recording import Frame


@dataclass(frozen=True)
class Report:
    frame: Frame
    time: float
    """Seconds on the tracker's clock, which only moves forward."""
    result: Any
    camera: Camera | None = None
    restarted: bool = False

    @cached_property
    def points(self) -> PointTracks:
        """The result as one row per point, box centre or joint."""
        return as_points(self.result)

    @cached_property
    def normalized(self) -> Normalized:
        """Those rows in normalised coordinates."""
        return self.normalize(self.points)

    def normalize(self, points: PointTracks) -> Normalized:
        if self.camera is None or not len(points):
            return Normalized.invalid(len(points))
        return self.camera.normalize(points.positions, points.velocities, points.covariances)
