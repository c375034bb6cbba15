"""The tuning constants of pyramids and views."""

import numpy as np

# Pyramids

MOST_LEVELS = 5  # levels
"""Each halves the one before. A large image has one more for each octave."""
USUAL_AREA = 800 * 480  # px^2
"""In an image of four times this area, motion is sought one level further up."""
SMALLEST_SIDE = 24  # px
"""A level is only added while it would still hold a patch with some room around it."""
EQUALISER_CLIP = 3.0  # ratio
"""The contrast limit of CLAHE."""
TINT_GAIN = 1.5  # factor
"""Of chroma beside luma."""

# Views

ALIASING_STEP = 2.0  # px per view pixel
"""Beyond this, plain bilinear sampling would skip detail."""

# Features

TINT_WEIGHTS = np.array([1, 4, 4], np.float32) / 255  # per grey level
"""Of luma and the two chromas, which span a far smaller range."""
