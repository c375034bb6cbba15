"""A tracker's result, together with the frame and the camera that it belongs to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from feature_tracker.io.recording import Frame
from feature_tracker.results import PointTracks
from feature_tracker.vision.camera import Camera, Normalized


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
        result: PointTracks = self.result
        return result

    @cached_property
    def normalized(self) -> Normalized:
        """Those rows in normalised coordinates."""
        points = self.points
        if self.camera is None:
            return Normalized.invalid(len(points))
        return self.camera.normalize(points.positions, points.velocities, points.covariances)
