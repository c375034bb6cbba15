"""The tuning constants of the filters."""

# The cloud of points

RESAMPLE_BELOW = 0.5  # share
"""Of effective particles, under which the cloud is resampled."""
FRAME_RIDGE = 0.01  # ratio
"""Keeps motion points that are nearly collinear from bending the rest of the cloud wildly."""

# The Page-Hinkley test

JUMP_DRIFT = 0.05  # share
"""Half the smallest jump of interest."""
JUMP_THRESHOLD = 0.1  # share
"""The accumulated excess that raises the alarm."""
