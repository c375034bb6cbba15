"""The demo's figures, and its simulated detector of them."""

from dataclasses import replace

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import Image

from feature_tracker import msg
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, walkers
from feature_tracker.evaluation.scene import Scene

DETECTOR_STEP, DETECTOR_LAG = 10, 6  # frames


class SlowDetector:
    """Answers every few images, and late, as a network on a small computer would."""

    def __init__(self, node: Node, topic: str, detector: SimulatedDetector) -> None:
        # Simulated ahead, to leave the processor to the trackers.
        frames = range(0, detector.scene.count, DETECTOR_STEP)
        self._runs, self._headers = {frame: detector.detect(frame).tolist() for frame in frames}, []
        self._publisher = node.create_publisher(msg.Boxes, topic, 10)

    def see(self, image: Image) -> None:
        self._headers.append(image.header)
        frame = len(self._headers) - 1 - DETECTOR_LAG
        if (rows := self._runs.get(frame)) is not None:
            boxes = [msg.Box(x=x, y=y, width=w, height=h) for x, y, w, h, _ in rows]
            self._publisher.publish(msg.Boxes(header=self._headers[frame], boxes=boxes))


def with_walkers(scene: Scene) -> SimulatedDetector:
    """Return a detector of figures, which it adds behind the scene's foremost sheet."""
    *behind, front = scene.sheets
    added = walkers(np.random.default_rng(0), 6, behind[0].pose, (-260, -110, 520, 150))
    sheets = range(len(behind), len(behind) + len(added))
    return SimulatedDetector(replace(scene, sheets=[*behind, *added, front]), sheets)
