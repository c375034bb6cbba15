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

MOST_DIRECT_PAIRS = 200_000  # pairs
"""Up to here, trying all is quicker than building a tree."""

# The camera's motion

MOTION_ROUNDS = 4  # steps
"""Of Gauss-Newton, each with new weights."""
CAUCHY_MEDIANS = 2.0  # median misses
"""At which a match has half its weight."""
LEAST_MISS = 1e-4  # rad
"""No match counts as more exact."""
EPIPOLE_RADIUS = 0.1  # rad
"""Within it, a match says little of the rotation."""
TWO_POINT_TRIALS = 40  # pairs
"""Of matches, from each of which a direction of travel is tried."""
