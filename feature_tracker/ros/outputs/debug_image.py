"""The topic of the overlay."""

import time

from cv_bridge import CvBridge
from sensor_msgs.msg import Image

from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.sinks.messages import (
    header,
)
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers

IDLE_SECONDS = 0.005
"""With no image for so long after the last one, none is waiting."""
LONGEST_UNDRAWN = 1.0
"""Seconds after which a node that is never idle draws all the same."""


class DebugImageOutput:
    """`~/debug_image`, which is drawn only while someone listens, and in the node's spare time."""

    def __init__(self, publishers: Publishers, overlay: Overlay) -> None:
        self._publisher = publishers.advertise(Image, "~/debug_image", depth=1)
        self._overlay, self._bridge = overlay, CvBridge()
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
            message = self._bridge.cv2_to_imgmsg(drawn, "bgr8")
            message.header = build(header(report.frame))
            self._publisher.publish(message)
            self._drawn_at = time.monotonic()
