"""The tuning constants of `odometry`. Those of its bundle adjustment are in filters/tuning.py."""

# Landmarks

MIN_INLIERS = 8  # landmarks
"""A pose counts as measured when so many static landmarks with a depth agree on it."""
MIN_ISOTROPY = 0.1  # ratio
"""No track starts where the structure tensor's eigenvalues have a smaller ratio, as on an edge."""
REFILL_SHARE = 0.85  # share
"""New tracks are sought only when less of `max_tracks` is visible, since that takes time."""
MIN_PIXEL_SIGMA = 0.15  # px
"""The error that every observation has on top of its track's, from the lens model."""

# Moving things

TRUST_TIME = 1.0  # s
"""A track has its full vote on the pose once it has been static for this long."""
DISTRUST_TIME = 0.5  # s
"""A track that has moved is left out of the pose until it has been static for this long."""
MAX_MOVING_SHARE = 1 / 3  # share
"""Moving tracks are thinned out when they are more than this share of `max_tracks`."""
MOVING_REACH = 0.15  # image sizes
"""No track starts where two of the three nearest lie on moving objects, within this distance."""

# The camera's motion

FIRST_SIGMAS = 10.0, 2.0  # m/s, rad/s
"""The standard deviations of the linear and the angular velocity while nothing is known."""
VELOCITY_FADE = 5.0  # s
"""The time constant with which the velocity of a lost camera fades."""
VELOCITY_VARIANCE_SHARE = 0.6  # share
"""The share of a measured step's covariance that is reported for the velocity. The adjustment
weighs its observations with a margin, and rendered scenes show the velocity to be more exact."""
SCALE_ERROR = 0.003  # share
"""The error of each step and each turn, relative to its size, that comes from the calibration."""

# Finding old landmarks again

REFERENCE_SHARE = 0.8  # share
"""A frame becomes the reference view if it has this share of the recent peak number of inliers."""
REFERENCE_MEMORY = 1.0  # s
"""The time constant with which the recent peak number of inliers fades."""
RELOCALISING_TIME = 0.5  # s
"""For how long the old landmarks are still sought after new ones have taken over."""
MIN_MATCH_CORRELATION = 0.85  # correlation
"""The least correlation of an old landmark's patch with the place where it is found again."""
MIN_RELOCALISED_SHARE = 0.3  # share
"""The share of the old landmarks in view that must agree on a pose, for it to be accepted."""
