"""The topic of the overlay."""

import time
from typing import Any

import numpy as np
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.sinks.messages import (
    header,
)
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers
from feature_tracker.ros.outputs.sensor_messages import image_message

IDLE_SECONDS = 0.005
"""With no image for so long after the last one, none is waiting."""
LONGEST_UNDRAWN = 1.0
"""Seconds after which a node that is never idle draws all the same."""


def _working_bridge() -> Any:
    """Return a CvBridge, or None if it was compiled for another OpenCV or NumPy than these."""
    try:
        from cv_bridge import CvBridge

        bridge = CvBridge()
        bridge.cv2_to_imgmsg(np.zeros((2, 2, 3), np.uint8), "bgr8")
    except Exception:  # such a mismatch raises ImportError, KeyError, AttributeError and more
        return None
    return bridge


class DebugImageOutput:
    """`~/debug_image`, which is drawn only while someone listens, and in the node's spare time."""

    def __init__(self, publishers: Publishers, overlay: Overlay) -> None:
        self._publisher = publishers.advertise(Image, "~/debug_image", depth=1)
        self._overlay, self._bridge = overlay, _working_bridge()
        self._idle = publishers.stopped_timer(IDLE_SECONDS, self._draw)
        self._latest: Report | None = None
        self._drawn_at = 0.0

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            self._latest = report
            self._idle.reset()
            if time.monotonic() - self._drawn_at > LONGEST_UNDRAWN:
                self._draw()

    def _draw(self) -> None:
        self._idle.cancel()
        report, self._latest = self._latest, None
        if report:
            drawn = self._overlay.draw_report(report)
            message = (
                self._bridge.cv2_to_imgmsg(drawn, "bgr8")
                if self._bridge
                else image_message(drawn, Header())
            )
            message.header = build(header(report.frame))
            self._publisher.publish(message)
            self._drawn_at = time.monotonic()
