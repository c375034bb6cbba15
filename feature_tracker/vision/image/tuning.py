"""The tuning constants of pyramids and views."""

import numpy as np

# Pyramids

MOST_LEVELS = 5  # levels
"""Each halves the one before."""
SMALLEST_SIDE = 24  # px
"""A level is only added while it would still hold a patch with some room around it."""
EQUALISER_CLIP = 3.0  # ratio
"""The contrast limit of CLAHE."""

# Views

ALIASING_STEP = 2.0  # px per view pixel
"""Beyond this, plain bilinear sampling would skip detail."""

# Features

TINT_WEIGHTS = np.array([1, 4, 4], np.float32) / 255  # per grey level
"""Of luma and the two chromas, which span a far smaller range."""
