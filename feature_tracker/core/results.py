"""What trackers return. Units are pixels of the input image and seconds."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from feature_tracker.core.arrays import Bools, Floats, Ints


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


_NO_POINT, _NO_COVARIANCE = frozen_copy(np.full(3, np.nan)), frozen_copy(np.full((3, 3), np.nan))
_NO_STATE_COVARIANCE = frozen_copy(np.full((6, 6), np.nan))
_OPTIONAL_SHAPES = {
    "right_positions": (2,),
    "right_covariances": (2, 2),
    "points_3d": (3,),
    "covariances_3d": (3, 3),
}
_INTEGERS = {"ids": np.int64, "age": np.int64, "status": np.uint8}


def _all_unknown(*shape: int) -> Floats:
    array = np.empty(shape)
    array.fill(np.nan)
    array.flags.writeable = False
    return array


def _unknown() -> Floats:
    return np.zeros(0)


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
    right_positions: Floats = field(default_factory=_unknown)
    """N x 2, in the right image. This and the fields below are NaN where they are not known."""
    right_covariances: Floats = field(default_factory=_unknown)
    """N x 2 x 2. Most of this error is the left position's own, so the two are not independent."""
    points_3d: Floats = field(default_factory=_unknown)
    """N x 3, in metres in the left optical frame: x right, y down, z ahead."""
    covariances_3d: Floats = field(default_factory=_unknown)
    """N x 3 x 3."""

    def __post_init__(self) -> None:
        columns = vars(self)  # the way to set the fields of a frozen class
        for name, values in columns.items():
            if name in _OPTIONAL_SHAPES and not np.size(values):
                columns[name] = _all_unknown(len(self.ids), *_OPTIONAL_SHAPES[name])
            else:
                columns[name] = frozen_copy(values, _INTEGERS.get(name, np.float64))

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
    corner_covariance: Floats | None = None
    """8 x 8, of the plane's corners as x0, y0, x1 and so on."""
    points: PointTracks | None = None
    """The points that make up the object, where it is tracked by points."""
    motion_points: Ints | None = None
    """Which of those are sampled by the particle filter."""
    center_3d: Floats = field(default_factory=lambda: _NO_POINT)
    """The middle of its visible surface in the optical frame, in metres; NaN if not measured."""
    covariance_3d: Floats = field(default_factory=lambda: _NO_COVARIANCE)
    label: int | str | None = None
    """The class that most of the object's recent detections had."""
    score: float | None = None
    """The score of the object's latest detection."""
    world_position: Floats = field(default_factory=lambda: _NO_POINT)
    """`center_3d`, filtered in the frame of `pose`, or else in the camera's; NaN if unknown."""
    world_velocity: Floats = field(default_factory=lambda: _NO_POINT)
    """In metres a second, in the same frame as `world_position`."""
    world_covariance: Floats = field(default_factory=lambda: _NO_STATE_COVARIANCE)
    """6 x 6, of `world_position` and then `world_velocity`."""

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray) and not (
                values is _NO_POINT or values is _NO_COVARIANCE or values is _NO_STATE_COVARIANCE
            ):
                object.__setattr__(self, name, frozen_copy(values, values.dtype))

    @property
    def visible(self) -> bool:
        return self.status <= Status.TRACKED


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """One pose that a figure may have."""

    joints: Mapping[str, Floats]
    weight: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "joints", _frozen_mapping(self.joints))


@dataclass(frozen=True, eq=False)
class FigureTrack:
    """An articulated figure in one frame. Links are named after the joint at which they end."""

    joints: Mapping[str, Floats]
    velocities: Mapping[str, Floats]
    covariances: Mapping[str, Floats]
    angles: Mapping[str, float]
    """Of each link in radians, from the image's x axis towards its y axis."""
    parents: Mapping[str, str]
    """The joint at which each link starts."""
    quality: float
    status: Status
    age: int
    hypotheses: tuple[Hypothesis, ...]
    """The reported pose first. The weights sum to 1."""

    def __post_init__(self) -> None:
        for name in ("joints", "velocities", "covariances"):
            object.__setattr__(self, name, _frozen_mapping(getattr(self, name)))
        for name in ("angles", "parents"):
            object.__setattr__(self, name, _FrozenDict(getattr(self, name)))

    @property
    def visible(self) -> bool:
        return self.status <= Status.TRACKED


@dataclass(frozen=True, eq=False)
class Odometry:
    """The camera's pose and velocity at one frame, in metres, radians and seconds.

    Six-vectors are x, y, z and then the rotations about them. No value is ever NaN.
    """

    pose: Floats
    """4 x 4: maps the left optical frame now into that of the first image."""
    covariance: Floats
    """6 x 6, of the position and of a small rotation, both in the axes of the first image."""
    velocity: Floats
    """The last step over its time, in the axes of the camera at the step's end."""
    velocity_covariance: Floats
    """6 x 6."""
    quality: float
    """From 0 to 1: the share of `max_tracks` that agrees with the pose; 0 if it is predicted."""
    status: Status
    tracks: PointTracks
    """The frame's points, those on moving things included."""

    def __post_init__(self) -> None:
        for name in ("pose", "covariance", "velocity", "velocity_covariance"):
            object.__setattr__(self, name, frozen_copy(getattr(self, name)))

    @property
    def visible(self) -> bool:
        """Whether the pose was measured in this frame, and not only predicted."""
        return self.status <= Status.TRACKED


_ValueT = TypeVar("_ValueT")


class _FrozenDict(dict[str, _ValueT]):
    """Unlike a mapping proxy, it can be copied and pickled."""

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise TypeError("results cannot be changed")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (dict(self),)


def _frozen_mapping(values: Mapping[str, Floats]) -> Mapping[str, Floats]:
    return _FrozenDict(zip(values, frozen_copy(list(values.values())), strict=True))


Result = PointTracks | ObjectTrack | FigureTrack | Odometry
Objects = tuple[ObjectTrack, ...]
StreamResult = PointTracks | Objects | FigureTrack | Odometry
"""What a node or the command has for each frame."""


def as_points(result: StreamResult) -> PointTracks:
    """Return any result with one row per point, box centre or joint."""
    if isinstance(result, PointTracks):
        return result
    if isinstance(result, Odometry):
        return result.tracks
    if isinstance(result, FigureTrack):
        count = len(result.joints)
        return PointTracks(
            ids=np.arange(count),
            positions=np.reshape(list(result.joints.values()), (-1, 2)),
            velocities=np.reshape(list(result.velocities.values()), (-1, 2)),
            covariances=np.reshape(list(result.covariances.values()), (-1, 2, 2)),
            quality=np.full(count, result.quality),
            age=np.full(count, result.age),
            status=np.full(count, result.status),
            tqi=np.zeros(count),
        )
    return PointTracks(
        ids=np.array([track.id for track in result]),
        positions=np.reshape([track.center for track in result], (-1, 2)),
        velocities=np.reshape([track.velocity for track in result], (-1, 2)),
        covariances=np.reshape([track.covariance for track in result], (-1, 2, 2)),
        quality=np.array([track.quality for track in result]),
        age=np.array([track.age for track in result]),
        status=np.array([track.status for track in result]),
        tqi=np.zeros(len(result)),
        points_3d=np.array([track.center_3d for track in result]),
        covariances_3d=np.array([track.covariance_3d for track in result]),
    )
