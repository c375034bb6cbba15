"""The tuning constants of `conditional_linear` and `particle`; more are one folder up."""

# Dynamics

DOUBLING_MISSES = 3  # frames
"""After so many missed frames, the noise of an extrapolated motion layer has doubled."""

# Matching

OWN_MOTION_PROBABILITY = 0.2  # probability
"""The prior probability that a point follows its own motion, and not the dynamics."""
MISS_COST = 12.0  # negative log-likelihood
"""A measurement that costs more is not taken."""

# Particles

LEAST_VARIANCE = 0.01**2  # px^2
"""A swarm that has collapsed onto one particle is not that certain."""
CROWDED_SHARE = 0.1  # share
"""Where one effective particle weighs more, the spread includes the process noise."""
