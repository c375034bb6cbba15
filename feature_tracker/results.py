"""What trackers return. Units are pixels of the input image and seconds."""

import enum
from collections.abc import Sequence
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


@dataclass(frozen=True, eq=False)
class ObjectTrack:
    """One object in one frame. A lost object keeps its last box."""

    id: int
    box: Floats
    """x, y, width, height: the top-left corner and the size."""
    center: Floats
    velocity: Floats
    covariance: Floats
    """2 x 2, of the centre."""
    corners: Floats
    """4 x 2: of the box, clockwise from the top left, or of the plane that is tracked."""
    quality: float
    status: Status
    age: int
    homography: Floats | None = None
    """From the first frame to this one, where a plane is tracked."""
    points: PointTracks | None = None
    """The points that make up the object, where it is tracked by points."""

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                object.__setattr__(self, name, frozen_copy(values))

    @property
    def visible(self) -> bool:
        return self.status <= Status.TRACKED


def as_points(result: PointTracks | Sequence[ObjectTrack]) -> PointTracks:
    """Return any result with one row per point or box centre."""
    if isinstance(result, PointTracks):
        return result
    return PointTracks(
        ids=np.array([track.id for track in result]),
        positions=np.reshape([track.center for track in result], (-1, 2)),
        velocities=np.reshape([track.velocity for track in result], (-1, 2)),
        covariances=np.reshape([track.covariance for track in result], (-1, 2, 2)),
        quality=np.array([track.quality for track in result]),
        age=np.array([track.age for track in result]),
        status=np.array([track.status for track in result]),
        tqi=np.zeros(len(result)),
    )
