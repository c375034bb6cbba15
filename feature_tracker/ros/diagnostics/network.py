"""What Linux knows of lost packets, which the middleware does not tell."""

import re
import time
from collections import deque
from pathlib import Path

_MEMORY = 10.0  # s
"""For which a loss is held against the network."""
_MOST_UNDER_WAY = 4
"""Packets of which only some fragments have come. A sound link has one for each sender."""


class NetworkWatch:
    """The counters are the whole host's, so they only explain a loss that is seen otherwise."""

    def __init__(self, folder: Path = Path("/proc/net")) -> None:
        self._folder = folder
        self._samples: deque[tuple[float, dict[str, int]]] = deque()
        self.sample()

    def sample(self) -> None:
        now = time.monotonic()
        self._samples.append((now, self._counters()))
        while self._samples[0][0] < now - _MEMORY:
            self._samples.popleft()

    def cause(self) -> str:
        """Return why packets were lost lately, if any were."""
        before, after = self._samples[0][1], self._counters()

        def added(name: str) -> int:
            return after.get(name, 0) - before.get(name, 0)

        # Linux keeps an incomplete packet for 30 s, and only then counts it as failed.
        waiting = re.search(r"^FRAG: inuse (\d+)", self._text("sockstat"), re.MULTILINE)
        if added("Ip:ReasmFails") or (waiting and int(waiting[1]) > _MOST_UNDER_WAY):
            return "the network loses fragments of large packets; see fastdds_lossy_link.xml"
        if count := added("Udp:RcvbufErrors"):
            return f"{count} UDP packets overflowed a receive buffer; raise net.core.rmem_default"
        return ""

    def _counters(self) -> dict[str, int]:
        rows = [line.split() for line in self._text("snmp").splitlines()]
        return {
            names[0] + name: int(value)
            for names, values in zip(rows[::2], rows[1::2], strict=False)
            for name, value in zip(names, values, strict=False)
            if value.isdigit()
        }

    def _text(self, name: str) -> str:
        try:
            return (self._folder / name).read_text()
        except OSError:
            return ""
