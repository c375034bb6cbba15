"""Draws any tracker's results, frame after frame."""

import colorsys
from collections import deque
from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.results import (
    FigureTrack,
    ObjectTrack,
    Odometry,
    PointTracks,
    Status,
    StreamResult,
    as_points,
)
from feature_tracker.drawing.canvas import STATUS_COLOURS, Canvas
from feature_tracker.drawing.path_inset import draw_path_inset
from feature_tracker.evaluation.figure_scenes import Colour
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.io.sinks.report import BaseMotion, Report

POINT_TRAIL, OBJECT_TRAIL = 12, 30  # frames
LONGEST_LABEL = 20
GOLDEN_RATIO = 0.618034
TRAIL_COLOUR = (255, 255, 130)
LEAST_DRAWN_WEIGHT = 0.05
MAGNIFICATION = 10
"""Of the ellipses of measured points, which are mostly smaller than a pixel."""
LARGEST_MAGNIFIED = 1.5
"""The standard deviation, in pixels, that nine in ten must be under; else they would hide all."""
DEPTHS = 0.5 * 2 ** (np.arange(19) / 3)
DEPTH_COLOURS = [
    (blue, green, red)
    for blue, green, red in cv2.applyColorMap(
        np.linspace(245, 25, len(DEPTHS)).astype(np.uint8)[None], cv2.COLORMAP_TURBO
    )[0].tolist()
]
NO_DEPTH = (190, 190, 190)


def _caption(track: ObjectTrack) -> str:
    """Detected objects come in crowds, so theirs is short."""
    words = [str(track.id), f"{track.status.name} {track.quality:.2f}"]
    if track.score is not None:
        words[1:] = [] if track.label is None else [str(track.label)[:LONGEST_LABEL]]
    if np.isfinite(track.center_3d[2]):
        words.append(f"{track.center_3d[2]:.2f} m")
    return " ".join(words)


def colour_of_id(key: int) -> Colour:
    """From green to magenta, since orange and red mean coasting and lost."""
    red, green, blue = colorsys.hsv_to_rgb(0.2 + 0.7 * (key * GOLDEN_RATIO % 1), 0.65, 255)
    return round(blue), round(green), round(red)


class _Trails:
    """The latest positions of each id."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._paths: dict[int, deque[Floats]] = {}

    def draw(self, canvas: Canvas, positions: dict[int, Floats], by_id: bool = False) -> None:
        self._paths = {key: self._paths.get(key, deque(maxlen=self._length)) for key in positions}
        for key, path in self._paths.items():
            path.append(positions[key])
            if by_id:
                canvas.lines([np.array(path)], colour_of_id(key), weight=2)
        if not by_id:
            canvas.lines([np.array(path) for path in self._paths.values()], TRAIL_COLOUR)


class Overlay:
    """Draws results on their images, with trails from frame to frame."""

    def __init__(self, by_depth: bool = True) -> None:
        """Points are coloured by their status, or `by_depth` in a frame in which any has one."""
        self._by_depth = by_depth
        self._point_trails, self._object_trails = _Trails(POINT_TRAIL), _Trails(OBJECT_TRAIL)

    def draw_report(self, report: Report) -> Pixels:
        target = report.target.id if report.target else None
        return self.draw(report.frame.image, report.result, base=report.base, target=target)

    def draw(
        self,
        image: Pixels,
        *results: StreamResult,
        base: BaseMotion | None = None,
        target: int | None = None,
    ) -> Pixels:
        """Return a BGR copy of the image with the results on it.

        It also shows the path of a `base`, and marks the object whose id is `target`.
        """
        canvas = Canvas(image)
        for result in results:
            if isinstance(result, PointTracks):
                self._draw_points(canvas, result)
            elif isinstance(result, Odometry):
                self._draw_points(canvas, result.tracks)
                if base:
                    draw_path_inset(canvas, base, result.status)
            elif isinstance(result, FigureTrack):
                self._draw_figure(canvas, result)
            else:
                self._draw_objects(canvas, result, target)
        return canvas.image

    @staticmethod
    def _draw_figure(canvas: Canvas, figure: FigureTrack) -> None:
        def sticks(joints: Mapping[str, Floats]) -> list[Floats]:
            return [np.array([joints[start], joints[end]]) for end, start in figure.parents.items()]

        for other in figure.hypotheses[1:]:
            if other.weight > LEAST_DRAWN_WEIGHT:
                canvas.lines(sticks(other.joints), (170, 170, 170))
        points, colour = as_points(figure), STATUS_COLOURS[figure.status]
        canvas.lines(sticks(figure.joints), colour, weight=2)
        if figure.visible:
            # Ellipses on every joint would hide the figure; the free ends have the largest.
            ends = [name not in figure.parents.values() for name in figure.joints]
            canvas.ellipses(points.positions[ends], points.covariances[ends], TRAIL_COLOUR)
        canvas.label(f"{figure.status.name} {figure.quality:.2f}", (0, 0), colour)

    def _draw_objects(
        self, canvas: Canvas, objects: Sequence[ObjectTrack], target: int | None
    ) -> None:
        # What a detector no longer sees has usually left, and would only clutter the picture.
        objects = [each for each in objects if each.score is None or each.status != Status.LOST]
        centres = {track.id: track.center for track in objects}
        self._object_trails.draw(canvas, centres, by_id=True)
        for track in objects:
            colour = STATUS_COLOURS[track.status]
            if track.score is not None and track.visible:
                colour = colour_of_id(track.id)
            canvas.lines([track.corners], colour, closed=True, weight=2)
            if track.status != Status.LOST:
                canvas.ellipses(track.center[None], track.covariance[None], colour)
            if track.points is not None and track.status != Status.LOST:
                self._draw_cloud(canvas, track.points, track.motion_points)
            caption = f"TARGET {_caption(track)}" if track.id == target else _caption(track)
            canvas.label(caption, track.box[:2] - 1, colour)

    @staticmethod
    def _draw_cloud(canvas: Canvas, points: PointTracks, motion_points: Ints | None) -> None:
        """As in the paper: red crosses for motion points, green ones for geometric points."""
        is_motion = np.isin(points.ids, [] if motion_points is None else motion_points)
        canvas.crosses(points.positions[~is_motion & points.visible], (0, 255, 0))
        canvas.crosses(points.positions[~is_motion & ~points.visible], (140, 140, 140))
        canvas.crosses(points.positions[is_motion], (0, 0, 255))

    @staticmethod
    def _draw_depths(canvas: Canvas, tracks: PointTracks) -> None:
        """The scale is fixed, so that a colour means the same in every frame."""
        steps = np.abs(np.log(tracks.points_3d[:, 2:] / DEPTHS))
        known, nearest = np.isfinite(steps[:, 0]), steps.argmin(axis=1)
        for step, colour in enumerate(DEPTH_COLOURS):
            canvas.dots(tracks.positions[known & (nearest == step)], colour, weight=7)
        for place, step in enumerate(range(0, len(DEPTHS), 3)):
            canvas.label(
                f"{DEPTHS[step]:g} m", (50 * place, len(canvas.image)), DEPTH_COLOURS[step]
            )

    def _draw_points(self, canvas: Canvas, tracks: PointTracks) -> None:
        visible = tracks.visible
        self._point_trails.draw(
            canvas, dict(zip(tracks.ids[visible].tolist(), tracks.positions[visible], strict=True))
        )
        small = largest_variance(tracks.covariances[visible]) < LARGEST_MAGNIFIED**2
        factor = MAGNIFICATION if small.sum() >= 0.9 * len(small) else 1
        by_depth = self._by_depth and np.isfinite(tracks.points_3d).any()
        for status in (Status.COASTING, Status.NEW, Status.TRACKED):
            rows, colour = tracks.status == status, NO_DEPTH if by_depth else STATUS_COLOURS[status]
            magnification = 1 if status == Status.COASTING else factor
            canvas.ellipses(tracks.positions[rows], tracks.covariances[rows], colour, magnification)
            canvas.dots(tracks.positions[rows], colour)
        if by_depth:
            self._draw_depths(canvas, tracks)
        coasting = np.count_nonzero(tracks.status == Status.COASTING)
        text = f"{visible.sum()} seen (95% ellipses x{factor}), {coasting} coasting"
        canvas.label(text, (0, 0))
