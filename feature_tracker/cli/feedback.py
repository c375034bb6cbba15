"""What the command says on standard error while and after it tracks."""

import math
import sys

import numpy as np
from tqdm import tqdm

from feature_tracker.core.arrays import Floats
from feature_tracker.core.results import Odometry
from feature_tracker.io.sinks.report import Report
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.stream_parameters import StreamParameters

_MOST_OF_A_KIND = 5


class Warnings:
    """Prints the first few of each kind, but only once released, so that an error stands alone."""

    def __init__(self) -> None:
        self.held: list[str] = []
        self.heading = ""
        """A line that is no warning, and comes before them."""
        self._released = False
        self._seen: dict[str, list[str]] = {}

    def __call__(self, cause: str, text: str) -> None:
        seen = self._seen.setdefault(cause, [])
        if text not in seen and len(seen) < _MOST_OF_A_KIND:
            seen.append(text)
            self.held.append(text + "; no more of these are shown" * (len(seen) == _MOST_OF_A_KIND))
            if self._released:
                self.release()

    def about_input(self, text: str) -> None:
        self("input", text)

    def release(self) -> None:
        if self.heading and not self._released:
            tqdm.write(f"feature-tracker: {self.heading}", file=sys.stderr)
        self._released = True
        while self.held:
            tqdm.write(f"feature-tracker: warning: {self.held.pop(0)}", file=sys.stderr)


class Summary:
    """The counts and time of one run, for its last line."""

    def __init__(self) -> None:
        self.frames = self.seen = self.ranged = self.tracks = 0
        self.seconds = 0.0
        self.located = 0
        """The frames in which the base's pose was measured."""
        self._metres = 0.0
        self._position: Floats | None = None
        self._newest_id = -1

    def add(self, report: Report) -> None:
        points = report.points
        self.frames += 1
        self.seen += int(points.visible.sum())
        self.ranged += int(np.isfinite(points.points_3d[:, 2]).sum())
        self.tracks += int((points.ids > self._newest_id).sum())
        self._newest_id = int(points.ids.max(initial=self._newest_id))
        if report.base and isinstance(report.result, Odometry):
            self.located += report.result.visible
            before, self._position = self._position, report.base.pose[:3, 3]
            self._metres += 0 if before is None else math.dist(before, self._position)

    def text(self, pipeline: Pipeline[StreamParameters]) -> str:
        parts = [
            f"{pipeline.settings.method}: {self.frames} frames",
            f"{self.tracks} tracks",
            f"{self.seen / self.frames:.1f} seen per frame",
            *([f"{self.ranged / self.frames:.1f} of them in 3D"] if self.ranged else []),
            *([f"{self._metres:.2f} m, pose measured in {self.located}"] if self.located else []),
            f"{1e3 * self.seconds / self.frames:.1f} ms per frame",
            *(f"{count} dropped ({cause})" for cause, count in pipeline.dropped.items()),
            *(f"{count} without {name}" for name, count in pipeline.unpaired.items() if count),
            *([f"{pipeline.resets} restarts"] if pipeline.resets else []),
        ]
        return ", ".join(parts)
