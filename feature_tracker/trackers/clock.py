"""The time between frames, as the filters should take it."""

from collections import deque

from feature_tracker.trackers import tuning

# Steps outside these bounds, in seconds, would only overflow the filters' arithmetic.
SHORTEST_STEP, LONGEST_STEP = 1e-6, 60.0


class Clock:
    """Spreads out stamps that come in bunches, and leaves all others as they are.

    A driver that stamps frames on arrival gives several within a millisecond, and then pauses.
    Taken at its word, the scene moves a hundred times too fast. Such a frame gets the usual step
    instead, and that time is taken back from the pause.
    """

    def __init__(self) -> None:
        self._recent = deque([tuning.USUAL_STEP] * tuning.RATE_FRAMES, tuning.RATE_FRAMES)
        self._count, self._borrowed = 0, 0.0

    def step(self, interval: float) -> float:
        """Return the step for a frame whose stamp is `interval` seconds after the last."""
        ranked = sorted(self._recent)
        usual = (sum(ranked[:-1]) + ranked[-2]) / len(ranked)  # one gap is no rate
        rate_is_known = self._count >= len(ranked)
        limit = tuning.BUNCHED_STEP if rate_is_known else tuning.FIRST_BUNCHED_STEP
        self._recent.append(min(interval, tuning.LONGEST_PAUSE))
        self._count += 1
        if interval < min(limit, tuning.BUNCHED_SHARE * usual):
            self._borrowed += usual - interval
            return usual
        step, self._borrowed = max(interval - self._borrowed, min(interval, usual)), 0.0
        return min(max(step, SHORTEST_STEP), LONGEST_STEP)
