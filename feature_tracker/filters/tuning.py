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

# Gyros

GYRO_GAP = 0.06  # s
"""Samples further apart say nothing of the time between. At either end, half is bridged."""
GYRO_LEAD = 1.0  # s
"""A sample that is further ahead of the images has a wrong stamp."""
LEAST_RANGE = 0.25  # rad/s
"""No gyro saturates below it, while a coarse one at rest does repeat its readings."""
PINNED_SAMPLES = 4  # samples
"""With exactly the highest rate of a step, for the gyro to be taken as saturated."""
FASTEST_TURN = 1e4  # rad/s
"""A rate beyond this, or NaN, is no measurement."""
FIRST_BIAS = 0.05  # rad/s
"""The standard deviation of the bias at the start."""
BIAS_WALK = 0.002  # rad/s/sqrt(s)
"""How fast it may change; generous, so that an early mistake fades."""
