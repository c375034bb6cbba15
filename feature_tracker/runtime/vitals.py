"""When silence, a low rate or latency is worth a warning or an error."""

import math
import statistics
from collections import deque
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from feature_tracker.core.parameters import Parameters, parameter

_PATIENCE = 3
"""Silence counts from this many of the camera's intervals."""
_START_FACTOR = 5
"""On the limits of silence, until the camera's pace is known. Discovery alone can take 3 s."""
_OTHER_CLOCK = 3600.0  # s
"""Stamps further than this from the clock are of a recording or a device, and tell no latency."""
_RATE_SPAN = 3.0  # s
"""Over which the rate is judged, so that one image more or less does not decide."""
_SHORTEST_SPAN = 1.0  # s
"""From which arrivals tell the camera's pace."""


def _limit(default: float, help: str, unit: str = "s") -> float:
    return parameter(default, f"{help}; 0 means never", unit=unit, range=(0, 3600), live=True)


@dataclass(frozen=True, eq=False)
class HealthParameters(Parameters):
    """The thresholds of `/diagnostics`."""

    warn_silence: float = _limit(1.0, "Diagnostics warn after this long without an image")
    error_silence: float = _limit(5.0, "They report an error after this long")
    warn_latency: float = _limit(0.5, "They warn if tracks are published this long after the stamp")
    error_latency: float = _limit(2.0, "They report an error at this latency")
    warn_rate: float = _limit(0.0, "They warn if images come more slowly than this", "Hz")
    error_rate: float = _limit(0.0, "They report an error below this rate", "Hz")


class Level(IntEnum):
    """As in `diagnostic_msgs/DiagnosticStatus`."""

    OK = 0
    WARN = 1
    ERROR = 2


class Finding(NamedTuple):
    """How bad something is, and what."""

    level: Level
    text: str


class Arrivals:
    """When images came, in seconds of a steady clock."""

    def __init__(self, now: float) -> None:
        self._began = self.latest = now
        self._times: deque[tuple[float, int]] = deque()
        self._intervals: deque[float] = deque(maxlen=5)

    def add(self, now: float, count: int) -> None:
        if self._times:
            self._intervals.append(now - self.latest)
        else:
            self._began = now
        self.latest = now
        self._times.append((now, count))
        while self._times[0][0] < now - _RATE_SPAN:
            self._times.popleft()

    def usual_interval(self) -> float:
        """Return the mean over seconds, which a burst after a stall hardly moves; inf at first."""
        span = self.latest - self._times[0][0] if self._times else 0.0
        later = sum(count for _, count in islice(self._times, 1, None))
        return span / later if span >= _SHORTEST_SPAN else math.inf

    def silence(self, now: float, limits: HealthParameters) -> Finding:
        silence, usual = now - self.latest, statistics.median_low(self._intervals or [0.0])
        if silence < _PATIENCE * usual:
            return Finding(Level.OK, "")
        counted = silence if self._intervals else silence / _START_FACTOR
        return Finding(
            _level(counted, limits.warn_silence, limits.error_silence), f"{silence:.0f} s"
        )

    def rate(self, now: float, limits: HealthParameters) -> Finding:
        if self._times and now - self._began >= _RATE_SPAN:
            rate = sum(count for at, count in self._times if at > now - _RATE_SPAN) / _RATE_SPAN
            for level, least in ((Level.ERROR, limits.error_rate), (Level.WARN, limits.warn_rate)):
                if rate < least:
                    return Finding(level, f"images come at {rate:.1f} Hz, under {least:g} Hz")
        return Finding(Level.OK, "")


def judge_latency(stamp_ages: list[float], limits: HealthParameters) -> Finding:
    age = statistics.median(stamp_ages or [0.0])
    if abs(age) > _OTHER_CLOCK:
        return Finding(Level.OK, "latency is unknown, since the stamps are of another clock")
    level = _level(abs(age), limits.warn_latency, limits.error_latency)
    if not level:
        return Finding(level, "")
    if age < 0:
        return Finding(Level.WARN, f"stamps are {-age:.1f} s ahead of this node's clock")
    return Finding(
        level,
        f"tracks are {age:.1f} s behind their stamps: the images come late, the hosts' clocks "
        "differ, or a bag plays without use_sim_time",
    )


def _level(value: float, warn: float, error: float) -> Level:
    return Level.ERROR if 0 < error <= value else Level.WARN if 0 < warn <= value else Level.OK
