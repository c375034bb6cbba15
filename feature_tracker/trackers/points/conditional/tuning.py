"""The tuning constants of `conditional_linear` and `particle`; more are one folder up."""

# Dynamics

DOUBLING_MISSES = 3  # frames
"""After so many unseen, the noise of an extrapolated layer has doubled."""

# Matching

OWN_MOTION_COST = 1.5  # negative log-likelihood
"""Of two equal matches, the one that moved with the scene wins."""

# Particles

LEAST_VARIANCE = 0.01**2  # px^2
"""A swarm that has collapsed onto one particle is not that certain."""
CROWDED_SHARE = 0.1  # share
"""Where one effective particle weighs more, the spread includes the process noise."""
