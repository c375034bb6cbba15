"""The tree of coordinate frames that `/tf` and `/tf_static` describe, for nodes and bags alike."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import attrgetter

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TransformError
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.transforms import Transform, is_unit_quaternion, plain_frame
from feature_tracker.geometry.poses import (
    interpolated,
    inverted,
    pose_from_quaternion,
)

_KEPT_NS = 10 * NANOSECONDS
"""The history of a moving frame that is kept, as in tf2."""
_STALE_NS = NANOSECONDS
_MAX_HISTORY, _MAX_FRAMES = 5000, 10_000
_STAMP = attrgetter("stamp_ns")


class TransformTree:
    """Each frame has one parent, which is that of its latest transform."""

    def __init__(self, warn: Callable[[str, str], None]) -> None:
        self._warn = warn
        self._histories: dict[str, deque[Transform]] = {}
        """By child, in order of time. A static frame has a single entry."""
        self.static_changes = 0
        """Counts how often a static transform has appeared or changed."""

    def add(self, transforms: Iterable[Transform]) -> None:
        """Take in transforms. One that is malformed is left out, with a warning."""
        for transform in transforms:
            if fault := self._fault_of(transform):
                frames = f"from '{transform.parent}' to '{transform.child}'"
                self._warn("bad transform", f"the transform {frames} is ignored: {fault}")
            else:
                self._insert(transform)

    def parent_of(self, frame: str) -> str | None:
        history = self._histories.get(frame)
        return plain_frame(history[-1].parent) if history else None

    def static_root(self, frame: str, below: str) -> str:
        """Return the highest frame that static transforms lead up to, stopping under `below`."""
        for parent in self._ancestry(frame)[1:]:
            if parent == below or not self._histories[frame][-1].is_static:
                break
            frame = parent
        return frame

    def lookup(self, target: str, source: str, stamp_ns: int) -> Floats:
        """Return the pose of `source` in `target`, or raise a `TransformError` that names both.

        A moving frame is interpolated. Outside its history, it is at the nearest known place.
        """
        up, down = (self._pose_along(line, stamp_ns) for line in self._branches(source, target))
        result: Floats = inverted(down) @ up
        return result

    def gap(self, target: str, source: str, stamp_ns: int) -> float:
        """Return the seconds by which a stamp lies after the transforms between two frames.

        That is 0 if all of them cover it, and negative if it lies before one of them.
        """
        histories = (self._histories[f] for line in self._branches(source, target) for f in line)
        gaps = (
            stamp_ns - min(max(stamp_ns, history[0].stamp_ns), history[-1].stamp_ns)
            for history in histories
            if not history[-1].is_static
        )
        return max(gaps, key=abs, default=0) / NANOSECONDS

    def _branches(self, source: str, target: str) -> tuple[list[str], list[str]]:
        """Return the frames from each of the two up to, but without, their common ancestor."""
        ours, theirs = self._ancestry(source), self._ancestry(target)
        if (shared := next((frame for frame in ours if frame in theirs), None)) is None:
            raise TransformError(
                f"there is no transform between '{target}' and '{source}' on /tf_static or /tf"
                + "".join(
                    f"; '{line[0]}' leads up to '{line[-1]}'" for line in (theirs, ours) if line[1:]
                )
            )
        return ours[: ours.index(shared)], theirs[: theirs.index(shared)]

    def _ancestry(self, frame: str) -> list[str]:
        """Return a frame and those above it. A loop in the tree ends where it closes."""
        line = [frame]
        while (parent := self.parent_of(line[-1])) is not None and parent not in line:
            line.append(parent)
        return line

    def _pose_along(self, children: list[str], stamp_ns: int) -> Floats:
        pose: Floats = np.eye(4)
        for child in children:
            history = self._histories[child]
            if not history[-1].is_static and stamp_ns - history[-1].stamp_ns > _STALE_NS:
                self._warn(
                    "stale transform",
                    f"the latest transform of '{child}' on /tf is over a second older than the "
                    "image, so any motion of that joint is taken for motion of the base",
                )
            pose = _pose_at(history, stamp_ns) @ pose
        return pose

    def _fault_of(self, transform: Transform) -> str:
        parent, child = plain_frame(transform.parent), plain_frame(transform.child)
        if not parent or not child or parent == child:
            return "it needs two different frame ids"
        if not math.isfinite(sum(transform.translation) + sum(transform.rotation)):
            return "it holds NaN or infinity"
        if not is_unit_quaternion(transform.rotation):
            return "its rotation is no unit quaternion"
        if len(self._histories) >= _MAX_FRAMES and child not in self._histories:
            return f"there are {_MAX_FRAMES} frames already"
        return ""

    def _insert(self, new: Transform) -> None:
        history = self._histories.setdefault(plain_frame(new.child), deque(maxlen=_MAX_HISTORY))
        last = history[-1] if history else None
        if new.is_static and (last is None or _place(last) != _place(new)):
            self.static_changes += 1
        if last and (new.is_static or last.is_static or new.parent != last.parent):
            history.clear()
        # A stamp that goes back is most often of a bag that loops, whose later part would mislead.
        while history and history[-1].stamp_ns >= new.stamp_ns:
            history.pop()
        history.append(new)
        while history[0].stamp_ns < new.stamp_ns - _KEPT_NS:
            history.popleft()


def _place(transform: Transform) -> tuple[object, ...]:
    return transform.parent, transform.translation, transform.rotation


def _pose_at(history: deque[Transform], stamp_ns: int) -> Floats:
    index = bisect_left(history, stamp_ns, key=_STAMP)
    if not 0 < index < len(history):
        return _matrix(history[min(index, len(history) - 1)])
    before, after = history[index - 1], history[index]
    share = (stamp_ns - before.stamp_ns) / (after.stamp_ns - before.stamp_ns)
    return interpolated(_matrix(before), _matrix(after), share)


@lru_cache(maxsize=64)
def _matrix(transform: Transform) -> Floats:
    return pose_from_quaternion(transform.translation, transform.rotation)
