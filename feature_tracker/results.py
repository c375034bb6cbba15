"""What trackers return. Units are pixels of the input image and seconds."""

import enum
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from feature_tracker.arrays import Bools, Floats, Ints


class Status(enum.IntEnum):
    """How a track's position in this frame came about."""

    NEW = 0
    """Found or given in this frame."""
    TRACKED = 1
    """Measured in this frame."""
    COASTING = 2
    """Predicted only."""
    LOST = 3
    """Given up."""


def frozen_copy(values: ArrayLike, dtype: DTypeLike = np.float64) -> Floats:
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class PointTracks:
    """The points of one frame, as read-only arrays with one row per track, in order of id."""

    ids: Ints
    positions: Floats
    """N x 2; the centre of the top-left pixel is (0, 0)."""
    velocities: Floats
    """N x 2, in pixels a second."""
    covariances: Floats
    """N x 2 x 2, of the position."""
    quality: Floats
    """From 0 to 1; higher means a smaller expected error."""
    age: Ints
    """Frames since the track began."""
    status: Ints
    """Values of `Status`."""
    tqi: Floats
    """Track quality indicator: squared normalised innovations, summed over the track's life."""

    def __post_init__(self) -> None:
        integers = {"ids": np.int64, "age": np.int64, "status": np.uint8}
        for name, values in vars(self).items():
            object.__setattr__(self, name, frozen_copy(values, integers.get(name, np.float64)))

    @classmethod
    def empty(cls) -> "PointTracks":
        none, pairs = np.zeros(0), np.zeros((0, 2))
        return cls(none, pairs, pairs, np.zeros((0, 2, 2)), none, none, none, none)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def visible(self) -> Bools:
        """Which tracks were seen in this frame."""
        return frozen_copy(self.status <= Status.TRACKED, bool)
