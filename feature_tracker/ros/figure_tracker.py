"""The `figure_tracker` node."""

from typing import Any

import numpy as np

from feature_tracker.core.errors import TargetError
from feature_tracker.msg import FigureTrack
from feature_tracker.ros.process import run
from feature_tracker.ros.tracker_node import TrackerNode
from feature_tracker.srv import StartFigure
from feature_tracker.trackers.figure.deferred import DeferredFigureTracker


class FigureTrackerNode(TrackerNode):
    kind = "figure"
    message_type = FigureTrack

    def __init__(self) -> None:
        super().__init__()
        self.create_service(StartFigure, "~/start", self._on_start)

    def _on_start(self, request: Any, response: Any) -> Any:
        names, positions, tracker = request.names, request.positions, self._pipeline.tracker
        assert isinstance(tracker, DeferredFigureTracker)
        try:
            if len(positions) != 2 * len(set(names)) or len(set(names)) < len(names):
                raise TargetError(
                    f"{len(names)} distinct names need {2 * len(names)} positions, "
                    f"not {len(positions)}"
                )
            tracker.take(dict(zip(names, np.reshape(positions, (-1, 2)), strict=True)))
            response.success = True
        except TargetError as error:
            response.message = str(error)
        return response


def main() -> int:
    return run(lambda: FigureTrackerNode().autostart())
