"""Painted boards that move through the rendered room: objects whose place in metres is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.calibration import Calibration
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.room import Panel, Path3d, Room, painted, warehouse
from feature_tracker.geometry.boxes import UNIT_CORNERS, bounds_of, grid_shares, points_in
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.poses import inverted

_SAMPLES = grid_shares(5, 5, (0.8, 0.8))
_MIN_SHOWING = 0.4


@dataclass(frozen=True)
class Board:
    """An upright rectangle that faces the start of the room. Metres, in the room's axes."""

    start: tuple[float, float, float]
    """Where its middle is at the time 0."""
    velocity: tuple[float, float, float] = (0, 0, 0)
    size: tuple[float, float] = (0.5, 0.9)
    sway: float = 0.0
    """By this much it also swings from side to side, once in about three seconds."""

    def centre(self, time: float) -> Floats:
        swing = self.sway * np.sin(2 * time), 0, 0
        result: Floats = self.start + time * np.array(self.velocity) + swing
        return result

    def corners(self, time: float) -> Floats:
        """Return the four corners, clockwise from the top left."""
        offsets = np.pad((UNIT_CORNERS - 0.5) * self.size, ((0, 0), (0, 1)))
        result: Floats = self.centre(time) + offsets
        return result


class BoardScene:
    """The walls and the floor of the warehouse, with boards. The camera starts at the origin."""

    def __init__(
        self, boards: Sequence[Board], calibration: Calibration, path: Path3d, seed: int = 0
    ) -> None:
        self.boards, self._walls = list(boards), warehouse(seed)[:4]
        self._room, rng = Room(self._walls, calibration, path), np.random.default_rng(seed + 1)
        self._paints = [_paint(rng, index / len(boards)) for index in range(len(boards))]

    def at(self, time: float) -> Room:
        """Return the room with the boards where they are at this time."""
        self._room.panels = self._walls + [
            Panel((*board.corners(time)[0],), (board.size[0], 0, 0), (0, board.size[1], 0), paint)
            for board, paint in zip(self.boards, self._paints, strict=True)
        ]
        return self._room

    def corners(self, index: int, time: float) -> Floats:
        """Return the pixels of a board's corners; NaN if it is behind the camera."""
        view = inverted(self._room.pose(time))
        points = self.boards[index].corners(time) @ view[:3, :3].T + view[:3, 3]
        return camera_of(self._room.calibration.left).pixels(points)

    def showing(self, time: float) -> dict[int, Floats]:
        """Return the whole box of each board of which enough shows for a detector, by index."""
        room, boxes = self.at(time), {}
        pose, size = room.pose(time), room.calibration.image_size
        for index, board in enumerate(self.boards):
            if np.isfinite(box := bounds_of(self.corners(index, time))).all():
                pixels = points_in(box[None], _SAMPLES)[0]
                distances = room.points(time, pixels) @ pose[2, :3] + pose[2, 3]
                shows = np.abs(distances - board.centre(time)[2]) < 1e-3
                if (shows & ((pixels >= 0) & (pixels < size)).all(axis=1)).mean() >= _MIN_SHOWING:
                    boxes[index] = box
        return boxes


def _paint(rng: np.random.Generator, lightness: float) -> Pixels:
    """Each board has its own range of grey, by which a tracker can tell it from the others."""
    return painted(textures.poster(rng, 128, 128) // 2 + np.uint8(127 * lightness))
