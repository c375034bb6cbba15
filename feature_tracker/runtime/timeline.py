"""Turns the stamps of a real camera, faults included, into a time that only moves forward.

A stamp that does not follow on from the last is held back. If the stream then carries on as
before, it was a glitch and its frame is dropped. If the stream carries on from it instead, time
has really jumped: tracking restarts, and the held frames are not lost. Steps of a steady length are
no jumps, however long they are.
"""

from collections import deque
from dataclasses import dataclass
from statistics import median_low
from typing import Generic, TypeVar

from feature_tracker.core.parameters import Parameters, parameter

T = TypeVar("T")

STUCK_AFTER = 5
"""Repeats of one stamp after which the camera is taken to have no clock."""
LATE_FRAMES = 4
"""So many slightly late frames in a row mean that time stepped back, and not a reordering."""
USUAL_STEPS = 2.5
"""So many of a slow camera's usual steps are no gap yet, so that it may lose a frame."""
STEADINESS = 1.5
"""The ratio within which the first two steps of a stream are taken for its rate."""


@dataclass(frozen=True, eq=False)
class TimeParameters(Parameters):
    """How faulty stamps are handled."""

    max_gap: float = parameter(
        1.0,
        "A longer jump between stamps restarts tracking, unless the camera is steadily that slow",
        unit="s",
        range=(0.001, 3600),
        live=True,
    )
    fallback_fps: float = parameter(
        30.0,
        "Frame rate assumed when the stamps are zero or stuck",
        unit="Hz",
        range=(0.01, 1e4),
        live=True,
    )


@dataclass(frozen=True)
class Admitted(Generic[T]):
    """A frame to track, with its time."""

    frame: T
    time: float
    restart: str = ""
    """Why tracking must start afresh with this frame, if it must."""
    notice: str = ""


@dataclass(frozen=True)
class Dropped(Generic[T]):
    """A frame that is given up, and why."""

    frame: T
    cause: str
    reason: str


@dataclass(frozen=True)
class _Stamped(Generic[T]):
    """A frame with its source's stamp and its size."""

    frame: T
    stamp_ns: int
    size: tuple[int, int]


class Timeline(Generic[T]):
    """Decides for each frame whether it follows on, restarts tracking, or is dropped."""

    def __init__(self, parameters: TimeParameters) -> None:
        self.parameters = parameters
        self._last_ns: int | None = None
        self._size = (0, 0)
        self._time = 0.0
        self._steps: deque[float] = deque(maxlen=5)
        self._repeats = 0
        self._assumed = 0.0
        """Seconds that have been counted since the stamps stuck."""
        self._were_stuck = False
        self._held: list[_Stamped[T]] = []

    def push(
        self, frame: T, stamp_ns: int, shape: tuple[int, ...]
    ) -> list[Admitted[T] | Dropped[T]]:
        """Return what is now decided, about this frame and any that were held."""
        item = _Stamped(frame, stamp_ns, (shape[1], shape[0]))
        if self._last_ns is None:
            return [self._admit(item, 0.0)]
        step = (stamp_ns - self._last_ns) / 1e9
        if 0 < step <= self._longest_step + self._assumed:
            return [*self.flush(), self._advanced(item, step)]
        if step == 0:
            return [*self.flush(), self._repeated(item)]
        since_held = stamp_ns - self._held[-1].stamp_ns if self._held else 1
        dropped = self.flush() if since_held < 0 else []
        self._held.append(item)
        slightly_late = -self._longest_step <= step < 0
        if len(self._held) < (LATE_FRAMES if slightly_late else 2):
            return [*dropped]
        return self._jump()

    def flush(self) -> list[Dropped[T]]:
        """Give up the frames that are still held."""
        held, self._held = self._held, []
        dropped = []
        for item in held:
            step = (item.stamp_ns - (self._last_ns or 0)) / 1e9
            cause, side = ("late", "before") if step < 0 else ("future", "after")
            reason = f"its stamp is {abs(step):.3f} s {side} that of the last good frame"
            dropped.append(Dropped(item.frame, cause, reason))
        return dropped

    @property
    def _longest_step(self) -> float:
        return max(self.parameters.max_gap, USUAL_STEPS * median_low(self._steps or [0.0]))

    def _advanced(self, item: _Stamped[T], step: float) -> Admitted[T]:
        self._were_stuck = self._assumed > 0
        if self._were_stuck:  # that time has been counted already
            return self._admit(item, 1 / self.parameters.fallback_fps)
        self._steps.append(step)
        return self._admit(item, step)

    def _jump(self) -> list[Admitted[T] | Dropped[T]]:
        (first, *rest), self._held = self._held, []
        step = (first.stamp_ns - (self._last_ns or 0)) / 1e9
        following = (rest[0].stamp_ns - first.stamp_ns) / 1e9
        if not self._steps and 0 < step / STEADINESS < following < step * STEADINESS:
            return [self._advanced(first, step), self._advanced(rest[0], following)]
        self._steps.clear()
        reason = f"time jumped back by {-step:.3f} s"
        if step > 0:
            reason = f"a gap of {step:.3f} s is over max_gap ({self.parameters.max_gap:g} s)"
        events: list[Admitted[T] | Dropped[T]] = [self._admit(first, 1.0, reason)]
        for item in rest:
            events += self.push(item.frame, item.stamp_ns, item.size[::-1])
        return events

    def _repeated(self, item: _Stamped[T]) -> Admitted[T] | Dropped[T]:
        self._repeats += 1
        if item.stamp_ns and self._repeats < STUCK_AFTER and not self._were_stuck:
            return Dropped(item.frame, "repeated", "its stamp repeats that of the frame before")
        fps = self.parameters.fallback_fps
        state = "do not advance" if item.stamp_ns else "are all zero"
        notice = f"the stamps {state}; assuming fallback_fps ({fps:g} Hz)"
        # The first step also covers the repeats that were dropped.
        step = (1 if self._assumed else self._repeats) / fps
        self._assumed += step
        return self._admit(item, step, notice=notice)

    def _admit(
        self, item: _Stamped[T], step: float, restart: str = "", notice: str = ""
    ) -> Admitted[T]:
        if self._last_ns is not None and item.size != self._size:
            restart = "the image size changed from {} x {} to {} x {}".format(
                *self._size, *item.size
            )
        if item.stamp_ns != self._last_ns:
            self._repeats, self._assumed = 0, 0.0
        # Time is counted from the first frame: seconds of the epoch would cost a float its digits.
        self._last_ns, self._size, self._time = (
            item.stamp_ns,
            item.size,
            self._time + max(step, 1e-6),
        )
        return Admitted(item.frame, self._time, restart, notice)
