"""The `figure_tracker` node."""

import numpy as np

from feature_tracker.core.errors import TargetError
from feature_tracker.msg import FigureTrack
from feature_tracker.ros.nodes.process import run
from feature_tracker.ros.nodes.services import answering
from feature_tracker.ros.nodes.tracker_node import TrackerNode
from feature_tracker.runtime.settings import FIGURE
from feature_tracker.runtime.stream_parameters import FigureStreamParameters
from feature_tracker.srv import StartFigure
from feature_tracker.trackers.figure.deferred import DeferredFigureTracker


class FigureTrackerNode(TrackerNode[FigureStreamParameters]):
    """Tracks one figure, given as a file or through `~/start`."""

    def __init__(self) -> None:
        super().__init__(FIGURE, FigureTrack)
        self.create_service(StartFigure, "~/start", self._on_start)

    def _on_start(
        self, request: StartFigure.Request, response: StartFigure.Response
    ) -> StartFigure.Response:
        names, positions, tracker = request.names, request.positions, self._pipeline.tracker
        assert isinstance(tracker, DeferredFigureTracker)
        with answering(response):
            if len(positions) != 2 * len(set(names)) or len(set(names)) < len(names):
                raise TargetError(
                    f"{len(names)} distinct names need {2 * len(names)} positions, "
                    f"not {len(positions)}"
                )
            tracker.take(dict(zip(names, np.reshape(positions, (-1, 2)), strict=True)))
        return response


def main() -> int:
    return run(lambda: FigureTrackerNode().autostart())
