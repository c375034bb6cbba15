"""The tuning constants of the geometric tests."""

import math

# Lenses

WIDEST_ANGLE = math.radians(87)  # rad
"""From the optical axis; towards 90 degrees, normalised coordinates grow without bound."""

# Planes

LEAST_TURN = 0.05  # sine
"""Of about 3 degrees: corners that turn less count as collinear."""
MOST_AREA_CHANGE = 1000.0  # factor
"""By which a plane's image may grow or shrink."""

# Poses

DECISIVE_MISFIT = 12.0  # chi-square
"""By so much the image must prefer the other solution, for the pose to switch to it."""

# Neighbours

MOST_DIRECT_PAIRS = 20_000  # pairs
"""Up to here, trying all is quicker than building a tree."""
