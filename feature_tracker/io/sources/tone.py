"""From 16 bits or floats to 8, for cameras that use a sliver of their range, as thermal ones do.

A scene often has populations of values that lie far apart: a cold sky, the ground, an engine. Each
gets a straight stretch of the grey levels, and the gaps between them get none.
"""

from typing import NamedTuple

import numpy as np

from feature_tracker.core.arrays import Array, Floats, Pixels

ADAPTATION = 0.05
"""The share of the way to the new curve that is gone in a frame; slow, to keep patches alike."""
SPREADS = 6.0
"""Values further than this many median deviations from a population's median are not its own."""
LEAST_SPAN = 64.0
"""A flat scene's noise is stretched to no more than this many counts for 255 grey levels."""
LEAST_SHARE = 0.03
"""Of the view, for a population. Fewer values are left to saturate."""
MOST_POPULATIONS = 3
FLOAT_COUNTS = 4096
"""Floats have no unit, so their range is taken to be this many counts."""
_LEVELS = np.linspace(0, 255, 511)


class _Population(NamedTuple):
    """The range of values of a part of the scene, and its share of the view."""

    low: float
    high: float
    share: float


class ToneMapper:
    """Follows one camera's scene, so that neither a hot object nor the sky flattens the rest."""

    def __init__(self) -> None:
        self._values: Floats | None = None
        """The value at which each of `_LEVELS` is reached."""

    def to_8_bits(self, image: Array) -> Pixels:
        if image.dtype == np.uint8:
            return image
        step = max(1, int(np.sqrt(image.size / 4000)))
        with np.errstate(all="ignore"):
            samples = np.sort(image[::step, ::step], axis=None).astype(np.float32).astype(float)
        samples = samples[np.isfinite(samples)]
        if not len(samples):
            return np.zeros(image.shape, np.uint8)
        count = 1.0 if image.dtype.kind in "ui" else _float_count(samples)
        self._values = values = self._adapted(*_curve(_populations(samples, count)))
        if image.dtype != np.uint16:
            image, values = _as_16_bits(image, values)
        first, last = np.clip(values[[0, -1]] + (0, 2), 0, 2**16).astype(int)
        table = np.zeros(2**16, np.uint8)
        table[first:last] = np.interp(np.arange(first, last), values, _LEVELS).round()
        table[last:] = 255
        result: Pixels = table.take(image)
        return result

    def _adapted(self, values: Floats, levels: Floats) -> Floats:
        before = self._values
        # A range that has nothing in common with the last is a new scene, not a drift.
        if before is not None and values[0] < before[-1] and values[-1] > before[0]:
            knots = np.union1d(before, values)
            old, new = np.interp(knots, before, _LEVELS), np.interp(knots, values, levels)
            values, levels = knots, old + ADAPTATION * (new - old)
        # Half a level is given up at either end, or a range that is long gone would never go.
        result: Floats = np.interp(np.clip(_LEVELS, 0.25, 254.75), levels, values)
        return result


def _float_count(samples: Floats) -> float:
    low, high = np.quantile(samples, (0.02, 0.98))
    return float(max((high - low) / FLOAT_COUNTS, 1e-7 * max(abs(low), abs(high)), 1e-30))


def _populations(samples: Floats, count: float) -> list[_Population]:
    """Take the bulk of the sorted samples, then that of the larger remainder, and so on."""
    cut = int(0.002 * len(samples))
    parts, found = [samples[cut : len(samples) - cut]], list[_Population]()
    while len(found) < MOST_POPULATIONS:
        parts.sort(key=len)
        if len(part := parts.pop()) < LEAST_SHARE * len(samples):
            break
        middle = part[len(part) // 2]
        reach = max(SPREADS * float(np.median(np.abs(part - middle))), 4 * LEAST_SPAN * count)
        first, last = np.searchsorted(part, (middle - reach, middle + reach))
        padding = max(LEAST_SPAN * count - (part[last - 1] - part[first]), 0) / 2
        share = (last - first) / len(samples)
        found.append(_Population(part[first] - padding, part[last - 1] + padding, share))
        parts += [part[:first], part[last:]]
    return found


def _curve(populations: list[_Population]) -> tuple[Floats, Floats]:
    """Return values and their grey levels. More go to a population that is large, or varied."""
    knots = np.unique([end for low, high, _ in populations for end in (low, high)])
    levels = sum(
        np.interp(knots, (low, high), (0, share**0.5 * (high - low) ** 0.33))
        for low, high, share in populations
    ) + np.zeros(len(knots))
    return knots, 255 * levels / levels[-1]


def _as_16_bits(image: Array, values: Floats) -> tuple[Array, Floats]:
    """Return both in counts from the first value to the last. NaN becomes 0."""
    low, gain = float(values[0]), (2**16 - 1) / float(max(values[-1] - values[0], 1e-30))
    with np.errstate(all="ignore"):
        counts = np.subtract(image, low, dtype=np.float32) * np.float32(gain)
    return np.fmin(np.fmax(counts, 0), 2**16 - 1).astype(np.uint16), (values - low) * gain
