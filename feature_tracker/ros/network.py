"""What Linux knows of lost packets, which the middleware does not tell."""

import time
from collections import deque
from pathlib import Path

_COUNTERS = Path("/proc/net/snmp")
_MEMORY = 35.0  # s
"""Linux holds the fragments of an incomplete packet for 30 s, and counts it only then."""


class NetworkWatch:
    """The counters are the whole host's, so they only explain a loss that is seen otherwise."""

    def __init__(self, file: Path = _COUNTERS) -> None:
        self._file = file
        self._samples: deque[tuple[float, dict[str, int]]] = deque()
        self.sample()

    def sample(self) -> None:
        now = time.monotonic()
        self._samples.append((now, self._read()))
        while self._samples[0][0] < now - _MEMORY:
            self._samples.popleft()

    def cause(self) -> str:
        """Return why packets were lost lately, if any were."""
        (_, before), (_, after) = self._samples[0], self._samples[-1]

        def added(name: str) -> int:
            return after.get(name, 0) - before.get(name, 0)

        if count := added("Ip:ReasmFails"):
            return (
                f"the network loses packets ({count} large ones were incomplete); "
                "see fastdds_lossy_link.xml"
            )
        if count := added("Udp:RcvbufErrors"):
            return f"{count} UDP packets overflowed a receive buffer; raise net.core.rmem_default"
        return ""

    def _read(self) -> dict[str, int]:
        try:
            rows = [line.split() for line in self._file.read_text().splitlines()]
            return {
                names[0] + name: int(value)
                for names, values in zip(rows[::2], rows[1::2], strict=False)
                for name, value in zip(names[1:], values[1:], strict=False)
            }
        except (OSError, ValueError):
            return {}
