"""How a node is doing: warnings at a limited rate, and `/diagnostics` once a second."""

import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from feature_tracker.ros.diagnostics.network import NetworkWatch
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.stream_parameters import StreamParameters
from feature_tracker.runtime.vitals import Arrivals, Finding, Level, judge_latency

WARNING_INTERVAL = 5.0
DROP_CAUSES = ("backlog", "undecodable", "refused", "late", "future", "repeated", "error")
LONGEST_CATCH_UP = 0.25
"""Seconds of work that a tracker may have waiting; beyond that it skips to the newest frame."""


class Health:
    """Runs on the wall clock: with simulated time, silence also stops the ROS clock."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._warned: dict[str, tuple[float, str]] = {}
        self.network = NetworkWatch()
        self._last_report = time.monotonic()
        self._history = Arrivals(self._last_report)
        self._arrivals = self._processed = self._tracks = self._lost = 0
        self._busy: list[float] = []
        self._stamp_ages: list[float] = []
        self._usual_cost = 0.01
        self._state_findings: set[Finding] = set()
        self._state_values: dict[str, float] = {}

    def warn(self, cause: str, text: str) -> None:
        now = time.monotonic()
        logged_at, logged = self._warned.get(cause, (-WARNING_INTERVAL, ""))
        # Restarts are rare and each matters, so they are held back far more briefly.
        interval = 0.5 if cause == "reset" and text != logged else WARNING_INTERVAL
        if now - logged_at >= interval:
            self._warned[cause] = now, text
            self._node.get_logger().warning(text)

    def would_warn(self, cause: str) -> bool:
        """Whether a warning is due, for one that takes work to word."""
        return (
            cause not in self._warned
            or time.monotonic() - self._warned[cause][0] >= WARNING_INTERVAL
        )

    def listening(self) -> None:
        self._history = Arrivals(time.monotonic())

    def arrived(self, count: int) -> None:
        self._history.add(time.monotonic(), count)
        self._arrivals += count

    def lost(self, topic: str, count: int) -> None:
        self._lost += count
        why = self.network.cause() or "see fastdds_large_images.xml, or fastdds_lossy_link.xml"
        self.warn("lost", f"messages on {topic} are lost on the way, {self._lost} so far: {why}")

    def can_catch_up(self, waiting: int) -> bool:
        """Whether the tracker was only briefly late, rather than slower than the camera."""
        keeps_pace = self._usual_cost < 0.9 * self._history.usual_interval()
        return keeps_pace and waiting * self._usual_cost < LONGEST_CATCH_UP

    def processed(self, seconds: float, stamp_ns: int, tracks: int) -> None:
        self._usual_cost = _smoothed(self._usual_cost, seconds)
        self._busy.append(seconds)
        self._stamp_ages.append((self._node.get_clock().now().nanoseconds - stamp_ns) / 1e9)
        self._processed += 1
        self._tracks = tracks

    def note_state(self, finding: Finding | None, **values: float) -> None:
        """Take what a method says of one frame. The next report has the worst of its findings."""
        self._state_values = values
        if finding:
            self._state_findings.add(finding)

    def report(
        self, pipeline: Pipeline[StreamParameters] | None, images: MatchedSubscription | None
    ) -> None:
        now = time.monotonic()
        self.network.sample()
        status = DiagnosticStatus(name=f"{self._node.get_fully_qualified_name()}: tracking")
        status.message = "inactive"
        if pipeline and images:
            status.hardware_id = images.topic
            level, status.message = self._verdict(pipeline.settings.stream, images, now)
            status.level = bytes([level])
            values = {
                "input_rate_hz": f"{self._arrivals / (now - self._last_report):.1f}",
                "processing_ms": _mean_milliseconds(self._busy),
                "latency_ms": _mean_milliseconds(self._stamp_ages),
                "frames": self._processed,
                "tracks": self._tracks,
                "resets": pipeline.resets,
                "lost_messages": self._lost,
                **{f"dropped_{cause}": pipeline.dropped[cause] for cause in DROP_CAUSES},
                **{
                    f"without_{name}": pipeline.unpaired[name]
                    for name in pipeline.settings.stream.sensors
                },
            }
            values |= {key: f"{value:.2f}" for key, value in self._state_values.items()}
            if pipeline.detections.runs:
                values["detector_runs"] = pipeline.detections.runs
            status.values = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._last_report, self._arrivals, self._busy, self._stamp_ages = now, 0, [], []
        self._state_findings.clear()

    def _verdict(
        self, limits: StreamParameters, images: MatchedSubscription, now: float
    ) -> Finding:
        """Return the worst finding, and of equal ones the first."""
        level, duration = self._history.silence(now, limits)
        if level:
            why = images.explain_silence(self.network.cause())
            self.warn("silence", text := f"no image on {images.topic} for {duration}: {why}")
            return Finding(level, text)
        measured = {
            "latency": judge_latency(self._stamp_ages, limits),
            "rate": self._history.rate(now, limits),
        }
        for cause, (level, text) in measured.items():
            if level:
                self.warn(cause, "; ".join(filter(None, [text, self.network.cause()])))
        measured["state"] = max(self._state_findings, default=Finding(Level.OK, ""))
        if measured["state"].level:
            self.warn("state", measured["state"].text)
        at, text = max(
            (entry for cause, entry in self._warned.items() if cause not in ("silence", *measured)),
            default=(0.0, ""),
        )
        usual = "tracking" if self._processed else "waiting for images"
        findings = [Finding(Level.OK, "; ".join(filter(None, [usual, measured["latency"].text])))]
        if self._arrivals and not self._busy:
            findings.append(Finding(Level.ERROR, text or "every frame is dropped"))
        if text and now - at <= WARNING_INTERVAL + 1:
            findings.append(Finding(Level.WARN, text))
            if (state := measured["state"]).level:  # the warning is most often its cause
                findings.insert(0, Finding(state.level, f"{state.text}; {text}"))
        return max([*findings, *measured.values()], key=lambda finding: finding.level)


def _smoothed(usual: float, latest: float) -> float:
    """Move towards the latest value, by so little that one hiccup does not count as slowness."""
    return usual + 0.2 * (min(latest, 3 * usual) - usual)


def _mean_milliseconds(seconds: list[float]) -> str:
    return f"{1e3 * sum(seconds) / len(seconds):.2f}" if seconds else "nan"
