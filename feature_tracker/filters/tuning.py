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

# A pose from landmarks

OUTLIER_SIGMAS = 4.0  # standard deviations
"""A landmark that is seen further from where the fitted pose puts it is an outlier."""
POSE_SAMPLES = 24  # samples
"""The number of landmark triples from which RANSAC tries a pose."""
MAX_RESECTION_ROUNDS = 6  # rounds
"""How often the reprojection errors are linearised anew, when the pose is far from its prior."""
PRIOR_VOTES = 0.2  # votes per squared standard deviation
"""What a pose loses in RANSAC's vote for its distance from the predicted pose."""
SHARED_ERROR = 4.0  # factor
"""A fitted pose's covariance is multiplied by this, since the tracks' errors are correlated."""

# The sliding window

KEYFRAMES = 4  # frames
"""The number of keyframes that are adjusted together with the two latest frames."""
KEYFRAME_SHIFT = 0.1  # focal lengths
"""A landmark that has moved this far in the image since the last keyframe shows a new view."""
KEYFRAME_OVERLAP = 0.7  # share
"""A frame is a keyframe if under this share of its landmarks is unmoved since the last one."""
CAUCHY_SIGMAS = 1.5  # standard deviations
"""The scale of the robust loss: an observation with this error has half its weight."""
NOISE_MARGIN = 1.3  # factor
"""The ratio of the observations' noise to their residuals, which the fit has made smaller."""
NOISE_RATE = 0.2  # per frame
"""The rate at which the estimated noise of the observations follows their residuals."""
NOISE_LIMITS = (0.2, 0.05), 10.0  # factors
"""Bounds on estimated over stated noise: (lowest for rays, lowest for depths), and highest."""
SENSOR_SIGMAS = 0.015, 0.5  # s, px
"""The prior standard deviations of a rolling shutter's readout time and of the disparity offset."""
SENSOR_MEMORY = 200  # keyframes
"""The span over which evidence about the readout time and the disparity offset is kept."""
