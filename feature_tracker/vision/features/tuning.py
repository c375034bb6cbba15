"""The tuning constants of corners and patches."""

import numpy as np

# Corners

WEAKEST_GRADIENT = 1.0  # grey levels per px
"""Below this, even a noise-free corner drowns in 8-bit rounding."""
FAINTEST_GRADIENT = 0.25  # grey levels per px
"""The same for a corner whose whole patch is weighed, and which may be tracked one level up."""
MERIT_GRADIENT = 10.0  # grey levels per px
"""Below about this, a corner's merit falls with its contrast; above, only its shape counts."""
FLAT_GRADIENT = 2.0  # grey levels per px
"""A patch with weaker gradients is mostly rounding and compression, whatever its shape."""
NOISE_MARGIN = 0.4  # per px
"""In the halved image, white noise of unit strength leaves no corner with this gradient."""

# Alignment of stored patches

THUMBNAIL_SIZE = 10  # px
"""Side of the coarse view that is used for searching."""
WHITE_REDUNDANCY = 1.7  # factor
"""Of a fit's formal variance, as measured on rendered scenes with white residuals: interpolation
smooths the noise, and the warp's prior is not exact."""
MOST_SMOOTHNESS = 0.8  # correlation
"""Between neighbouring residuals; more would discount a fit without bound."""
BLUR_VARIANCE = 0.001  # px^2 per px^2 of blur
"""The fitted filter is only an approximation, and its misfit shifts the point."""
INTERPOLATION_VARIANCE = 0.015**2  # px^2
"""What bilinear sampling adds to even a perfect match."""
SAMPLING_BLUR = 0.49  # px
"""What bilinear sampling blurs by on average. Were the stored view sharper, the warp would
stretch to make up for it, and take the point with it."""

# Judging a match

TOLERATED_SHARE = 0.1  # share
"""A mismatch of 1 is the frame's noise plus this share of the patch's contrast, unexplained."""
ALLOWED_EXCESS = np.array([7.0, 1.5, 0.4])  # mismatch
"""Above a point's usual one, for a continuing, a returning and a leaping start."""
STALE_MISMATCH = 2.5  # mismatch
"""Once this is usual, a stored view is replaced by the current one."""
STALE_STRETCH = 2.0  # factor
"""The same for the warp's stretch."""
MOST_STRETCH = 3.0  # factor
"""A match that stretches a patch more is refused."""
LEAST_GAIN = 0.2  # factor
"""So is one that has lost more of its contrast."""
VAGUE_SIGMA = 0.5  # px
"""A match this imprecise is of something else, if it also exceeds the factor below."""
VAGUE_FACTOR = 3.0  # factor
"""Of the point's usual standard deviation."""
CORNER_SIGMA = 1.0  # px
"""What was detected as a corner must be located to within this."""
STEADY_WARP = 0.01  # per frame
"""How far each entry of a warp may change at rest."""
WARP_PER_PIXEL = 0.01  # per px of parallax
"""How much further it may change."""
LOOSEST_WARP = 0.1  # per frame
"""How far it may change at most."""
BIAS_SHARE = 0.6  # share
"""Of a match's variance: it is due to the stored view, and so recurs in every frame."""
NOISY = 3.5  # grey levels
"""With more noise, even a detected corner may be better tracked one level up."""
SETTLING_FRAMES = 3  # frames
"""A point that has just come back must match so often before its view may be replaced."""

# Least squared differences

TEMPLATE_SIZE = 15  # px
"""Side of a template."""
SUPPORT_RADIUS = 3  # px
"""Of the part of the surface, around a peak, from which its covariance is read."""
ROUNDING_VARIANCE = 1 / 12  # px^2
"""A peak lies on the pixel grid, however sharp it is."""
REGISTERED_CORRELATION = 0.9  # correlation
"""A first view that fits better renews its template."""
REGISTERED_WARP_SIGMA = 0.03  # per frame
"""How far each entry of its warp may change."""

# Recognition by ORB features

RECOGNITION_PIXELS = 10**6  # px^2
"""A larger frame is searched at a coarser level."""
FEWEST_ORB_MATCHES = 8  # matches
"""Fewer give no homography worth testing."""
ORB_RATIO = 0.85  # ratio
"""Of the best descriptor distance to the second best."""

# Running templates

RUNNING_SIZE = 13  # px of each scale
"""Side of a template."""
RUNNING_SIGMA = 4.0  # px of each scale
"""Of the Gaussian that weighs its pixels."""
RUNNING_GAIN = 1.2  # factor
"""By which contrast may change for free."""
BRIGHTNESS_PRICE = 0.06  # factor
"""Of the squared change in a template's mean luma."""
TINT_PRICE = 0.2  # factor
"""The same for its mean chroma, which the light changes less."""
RUNNING_NOISE = 3.0  # grey levels^2
"""Below this, one match is as good as another."""
RUNNING_SLACK = 0.01  # share
"""Of a template's variance, which adds to that."""
RUNNING_FAINT = 30.0  # grey levels^2
"""Added to a template's variance when a match is judged, for the sake of plain ones."""
COARSE_SAY = 0.7  # factor
"""Of the coarsest scale, which most often spans two motions."""
DISTANCE_PRICE = 0.4  # cost
"""Per unit of the log of the squared distance from where a point is expected."""
MINIMUM_SHARPNESS = 3.0  # per cost
"""Turns the costs around a minimum into its covariance."""
CLEAR_LEAD = 4.0  # cost
"""A place that leads the next by this much has no rival."""

# The search along epipolar curves

CURVE_PATCH = 13, 3.5  # px
"""The side of the patch, and the standard deviation of its weights."""
CURVE_NODES = 9  # points
"""Between which a curve is taken as straight."""
BEYOND_INFINITY = 3.0  # px
"""Of negative disparity, at which the search starts."""
LEVEL_CURVE = 0.3  # sine
"""Of the steepest slope at which a curve counts as level."""
CURVE_CORRELATION = 0.65  # correlation
"""Of a place that may be the match."""
CURVE_RATIO = 0.8  # ratio
"""Of what the best place leaves unexplained to what the next does."""
CURVE_LEAD = 0.01  # correlation
"""By which it must lead beyond that, or noise would decide among twins."""
CURVE_AGREEMENT = 1.5  # px
"""By which the search back may miss the point."""
SIDE_PATCH = 9, 2.5  # px
"""The side and the standard deviation of the patches around a point."""
SIDE_OFFSET = 4.0  # px
"""Of their centres, along and across the curve."""
SIDE_REACH = 16  # px
"""How far from the point's disparity each is sought."""
SIDE_AGREEMENT = 2.0  # px
"""Within which it agrees. A floor's disparity changes by about 0.3 px a row."""
