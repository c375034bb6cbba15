"""Which joints a figure has, and how links join them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TargetError
from feature_tracker.core.names import find_name
from feature_tracker.core.targets import finite_numbers

SHIPPED = Path(__file__).parent / "skeletons"


@dataclass(frozen=True)
class Link:
    """One link, as a skeleton file describes it."""

    start: str
    end: str
    """The joint that also names the link."""
    width: float
    depth: float
    fixed_length: bool
    rigid_with: str
    """The link that this one turns with, if it has no angle of its own."""


@dataclass(frozen=True)
class Skeleton:
    """A tree of named joints."""

    joints: tuple[str, ...]
    """In the file's order, which is that of results."""
    root: str
    links: tuple[Link, ...]
    """Each after the one that it hangs from."""

    @property
    def tree_order(self) -> list[str]:
        return [self.root, *(link.end for link in self.links)]

    def positions(self, target: object) -> Floats:
        """Return the joints of a mapping from name to (x, y), in tree order."""
        if not isinstance(target, Mapping):
            raise TargetError(
                "this method needs a target: call start with a dict of joint name to (x, y)"
            )
        names, values = list(target), list(target.values())
        given = {joint: at for joint in self.joints if (at := find_name(joint, names)) is not None}
        if missing := [joint for joint in self.joints if joint not in given]:
            others = [str(name) for at, name in enumerate(names) if at not in given.values()]
            hint = f"; {', '.join(others)} given, but not in the skeleton" if others else ""
            raise TargetError(f"the target lacks the joint {', '.join(missing)}{hint}")
        rows = [
            finite_numbers(values[given[name]], f"(x, y) for '{name}'") for name in self.tree_order
        ]
        for name, row in zip(self.tree_order, rows, strict=True):
            if row.shape != (2,):
                raise TargetError(f"the joint '{name}' must be (x, y), not the shape {row.shape}")
        return np.array(rows)
