"""Images and coordinates that would trip a careless kernel."""

import itertools

import numpy as np

_NOISE = np.random.default_rng(0).integers(0, 256, (90, 130), np.uint8)
IMAGES = {
    "tiny": _NOISE[:2, :2].copy(),
    "thin": _NOISE[:3].copy(),
    "odd": _NOISE[:37, :51].copy(),
    "strided": _NOISE[::-2, ::3],
    "flat": np.zeros((20, 20), np.uint8),
}
_VALUES = [1.0, np.nan, np.inf, -np.inf, 1e300, -1e12, 2.0**31, -0.5, 0, 17.3, 36, 50.9]
PLACES = np.array(list(itertools.product(_VALUES, repeat=2)))
WARPS = np.random.default_rng(1).choice(_VALUES, (len(PLACES), 2, 2))
WARPS[::3] = np.eye(2)
