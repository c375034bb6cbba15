"""Draws any tracker's results, frame after frame."""

from collections import deque

import numpy as np

from feature_tracker.arrays import Floats, Pixels
from feature_tracker.drawing.canvas import STATUS_COLOURS, Canvas
from feature_tracker.results import PointTracks, Status

TRAIL_LENGTH = 12
TRAIL_COLOUR = (255, 255, 130)
MAGNIFICATION = 10
"""Of the ellipses of measured points, which are mostly smaller than a pixel."""


class Overlay:
    def __init__(self) -> None:
        self._trails: dict[int, deque[Floats]] = {}

    def draw(self, image: Pixels, result: PointTracks) -> Pixels:
        """Return a BGR copy of the image with the result on it."""
        canvas = Canvas(image)
        self._draw_points(canvas, result)
        return canvas.image

    def _draw_trails(self, canvas: Canvas, ids: list[int], positions: Floats) -> None:
        self._trails = {key: self._trails.get(key, deque(maxlen=TRAIL_LENGTH)) for key in ids}
        for trail, position in zip(self._trails.values(), positions, strict=True):
            trail.append(position)
        canvas.lines([np.array(trail) for trail in self._trails.values()], TRAIL_COLOUR)

    def _draw_points(self, canvas: Canvas, tracks: PointTracks) -> None:
        visible = tracks.visible
        self._draw_trails(canvas, tracks.ids[visible].tolist(), tracks.positions[visible])
        for status in (Status.COASTING, Status.NEW, Status.TRACKED):
            rows, colour = tracks.status == status, STATUS_COLOURS[status]
            magnification = 1 if status == Status.COASTING else MAGNIFICATION
            canvas.ellipses(tracks.positions[rows], tracks.covariances[rows], colour, magnification)
            canvas.dots(tracks.positions[rows], colour)
        coasting = np.count_nonzero(tracks.status == Status.COASTING)
        text = f"{visible.sum()} seen (95% ellipses x{MAGNIFICATION}), {coasting} coasting"
        canvas.label(text, (0, 0))
