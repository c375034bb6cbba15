"""The recent path from above, in a corner of the overlay."""

import numpy as np

from feature_tracker.core.results import Status
from feature_tracker.drawing.canvas import STATUS_COLOURS, WHITE, Canvas
from feature_tracker.io.sinks.report import BaseMotion

_SIDE = 0.38
"""The inset's side, as a share of the image's shorter one."""
_MIN_SPAN = 1.0
"""The metres that the inset shows at least, so that noise does not fill it."""


def draw_path_inset(canvas: Canvas, base: BaseMotion, status: Status) -> None:
    """Draw in the top right corner, with the x axis of `odom` upwards and its y to the left."""
    side, width = int(_SIDE * min(canvas.image.shape[:2])), canvas.image.shape[1]
    canvas.image[:side, width - side :] //= 4
    places = -np.array([pose[1::-1, 3] for _, pose in base.trail])
    low, high = places.min(axis=0), places.max(axis=0)
    # The span changes in steps, so that the picture does not breathe.
    span = 2 ** np.ceil(np.log2(max(1.3 * (high - low).max(), _MIN_SPAN)))
    pixels = (places - (low + high) / 2) * side / span + (width - side / 2, side / 2)
    canvas.lines([pixels], WHITE)
    canvas.dots(pixels[-1:], STATUS_COLOURS[status], weight=7)
    speed = np.linalg.norm(base.twist[:3])
    canvas.label(f"{span:g} m wide, {speed:.2f} m/s", (width - side, side))
    canvas.label(status.name, (width - side, 0), STATUS_COLOURS[status])
