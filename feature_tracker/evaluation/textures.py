"""Pictures painted from random numbers, so that the project needs no photographs.

All are BGR uint8 and slightly soft, as a lens would leave them.
"""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels

_WORDS = ["DOCK 4", "BAKERY", "EXIT", "TOOLS", "No. 27", "CAFE", "DEPOT", "BOOKS", "GATE B"]


def clouds(rng: np.random.Generator, width: int, height: int, finest: int = 3) -> Floats:
    """Return noise of about unit strength, with detail at every scale down to `finest` pixels."""
    total = np.zeros((height, width), np.float32)
    for cell in finest * 2 ** np.arange(5):
        coarse = rng.standard_normal((height // cell + 2, width // cell + 2), np.float32)
        total += 0.5 * cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)
    return total


def street(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint a row of houses with shops, under a sky and behind a pavement."""
    shade = np.linspace((235, 190, 150), (240, 230, 215), height)
    image = np.repeat(shade[:, None], width, axis=1).astype(np.uint8)
    ground, left = int(0.8 * height), -20
    while left < width:
        right = left + int(rng.integers(170, 260))
        _house(image, rng, left, right, int(rng.uniform(0.04, 0.24) * height), ground)
        left = right
    image[ground:] = (105, 108, 112)
    for y in range(ground, height, 22):
        x = int(rng.integers(-40, 0))
        while x < width:
            length, grey = int(rng.integers(30, 64)), int(rng.integers(120, 175))
            cv2.rectangle(image, (x, y + 2), (x + length - 4, y + 19), (grey, grey, grey + 6), -1)
            x += length
    return _weathered(image, rng, 5)


def poster(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint overlapping shapes and lettering, with corners everywhere."""
    image = np.full((height, width, 3), _colour(rng, 120, 230), np.uint8)
    for _ in range(width * height // 700 + 4):
        centre, size = rng.uniform((0, 0), (width, height)), rng.uniform(6, 28)
        outline = centre + size * rng.uniform(-1, 1, (int(rng.integers(3, 5)), 2))
        cv2.fillPoly(image, [outline.astype(np.int32)], _colour(rng, 10, 245), cv2.LINE_AA)
    for _ in range(width * height // 20000 + 1):
        place = int(rng.integers(0, max(width - 60, 1))), int(rng.integers(height // 4, height))
        _write(image, str(rng.choice(_WORDS)), place, 0.8, _colour(rng, 0, 60))
    return _weathered(image, rng, 4)


def bricks(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint a wall whose joints all look alike."""
    image = np.full((height, width, 3), (175, 185, 190), np.uint8)
    for row, y in enumerate(range(0, height, 16)):
        for x in range(-20 * (row % 2), width, 40):
            tone = int(rng.integers(-7, 8))
            cv2.rectangle(image, (x, y), (x + 36, y + 12), (60 + tone, 80 + tone, 150 + tone), -1)
    return _weathered(image, rng, 3)


def plaster(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint a plain wall, unevenly lit, with marks of a few grey levels."""
    light = np.linspace(120, 190, width) + 1.5 * clouds(rng, width, height, finest=5)
    return np.repeat(light[..., None], 3, axis=2).round().astype(np.uint8)


def fur(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint a mottled coat, without an edge or a corner."""
    image = (1 + 0.16 * clouds(rng, width, height))[..., None] * (80, 125, 165)
    return _weathered(image, rng, 2)


def bark(rng: np.random.Generator, width: int, height: int) -> Pixels:
    """Paint an upright tree trunk."""
    grain = cv2.resize(clouds(rng, width, height // 4 + 1), (width, height))
    roundness = 0.55 + 0.45 * np.sin(np.linspace(0.2, 2.9, width))
    image = ((1 + 0.25 * grain) * roundness)[..., None] * (62, 88, 118)
    return _weathered(image, rng, 2)


def _house(
    image: Pixels, rng: np.random.Generator, left: int, right: int, top: int, ground: int
) -> None:
    def box(x: int, y: int, width: int, height: int, colour: tuple[int, ...]) -> None:
        cv2.rectangle(image, (x, y), (x + width, y + height), colour, -1)

    wall = tuple(int(value) for value in rng.uniform(120, 200) * rng.uniform((0.6, 0.8, 0.9), 1.15))
    box(left, top, right - left, ground - top, wall)
    box(left - 3, top - 10, right - left + 6, 12, _colour(rng, 50, 90))
    box(left + int(rng.integers(20, 120)), top - 34, 18, 24, (60, 70, 130))
    columns, storey = int(rng.integers(3, 5)), int(rng.integers(62, 80))
    pitch = (right - left) // columns
    for y in range(top + 20, ground - 160, storey):
        for x in range(left + pitch // 4, right - pitch // 2, pitch):
            width = pitch // 2
            box(x - 3, y - 3, width + 6, 46, (232, 235, 238))
            box(x, y, width, 40, _colour(rng, 35, 95))
            box(x, y, width, int(rng.integers(0, 26)), _colour(rng, 140, 215))
            box(x + width // 2 - 1, y, 2, 40, (232, 235, 238))
    box(left + 12, ground - 116, right - left - 24, 30, _colour(rng, 25, 100))
    _write(image, str(rng.choice(_WORDS)), (left + 26, ground - 93), 0.75, (245, 245, 245))
    box(right - 52, ground - 76, 36, 76, _colour(rng, 30, 110))
    display = image[max(ground - 76, 0) : ground - 14, max(left + 14, 0) : max(right - 64, 0)]
    if display.size:
        display[:] = poster(rng, display.shape[1], display.shape[0])


def _write(
    image: Pixels, text: str, place: tuple[int, int], scale: float, colour: tuple[int, ...]
) -> None:
    cv2.putText(image, text, place, cv2.FONT_HERSHEY_DUPLEX, scale, colour, 2, cv2.LINE_AA)


def _colour(rng: np.random.Generator, low: int, high: int) -> tuple[int, ...]:
    return tuple(rng.integers(low, high, 3).tolist())


def _weathered(image: Pixels, rng: np.random.Generator, strength: float) -> Pixels:
    stained = image + strength * clouds(rng, image.shape[1], image.shape[0])[..., None]
    return cv2.GaussianBlur(np.clip(stained, 0, 255).astype(np.uint8), (0, 0), 0.8)
