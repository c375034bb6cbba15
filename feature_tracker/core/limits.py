"""Sizes far above real use, past which input is refused before anything large is allocated."""

from feature_tracker.core.errors import ImageError

SHORTEST_SIDE = 8
LONGEST_SIDE = 16384
MOST_PIXELS = 2**26
MOST_POINTS = 20_000
MOST_PARTICLES = 2_000_000
MOST_DETECTIONS = 20_000
LARGEST_BOX = 4  # times the image's longer side
MOST_LINKS = 64
MOST_IMAGE_BYTES = 2**29
MOST_TEXT_BYTES = 2**28
LONGEST_LINE = 2**15
MOST_YAML_BYTES = 2**20
MOST_YAML_VALUES = 30_000
FARTHEST_POSITION = 1e9
"""Metres from the origin, beyond which the arithmetic would lose the motion."""


def check_image_size(width: int, height: int) -> None:
    if min(width, height) < SHORTEST_SIDE:
        raise ImageError(
            f"the image is {width} x {height}; each side must be at least {SHORTEST_SIDE} pixels"
        )
    if max(width, height) > LONGEST_SIDE or width * height > MOST_PIXELS:
        raise ImageError(
            f"the image is {width} x {height}; the limits are {LONGEST_SIDE} pixels a side and "
            f"{MOST_PIXELS // 10**6} megapixels"
        )
