"""The tuning constants of corners and patches."""

# Corners

WEAKEST_GRADIENT = 1.0  # grey levels per px
"""A corner with a weaker gradient drowns in 8-bit rounding, even without noise."""
FAINTEST_GRADIENT = 0.25  # grey levels per px
"""The weakest gradient of a corner that is scored by its whole patch."""
SCORE_GRADIENT = 10.0  # grey levels per px
"""Below about this gradient, a corner's score depends on its contrast as well as its shape."""
FLAT_GRADIENT = 2.0  # grey levels per px
"""A patch with weaker gradients is mostly rounding and compression, whatever its shape."""
NOISE_MARGIN = 0.4  # per px
"""In the halved image, white noise of unit strength leaves no corner with this gradient."""

# Alignment of stored patches

THUMBNAIL_SIZE = 10  # px
"""The side of the coarse patch that is used for a correlation search."""
WHITE_REDUNDANCY = 1.7  # factor
"""A fit's true variance over its formal one, as measured on rendered scenes with white residuals.
Interpolation smooths the noise, and the warp's prior is not exact."""
MAX_SMOOTHNESS = 0.8  # correlation
"""The cap on the correlation of neighbouring residuals, which would widen a fit without bound."""
BLUR_VARIANCE = 0.001  # px^2 per px^2 of blur
"""The variance that a fitted blur adds, since that filter is only an approximation."""
INTERPOLATION_VARIANCE = 0.015**2  # px^2
"""The variance that bilinear sampling adds to even a perfect match."""
SAMPLING_BLUR = 0.49  # px
"""The mean blur of bilinear sampling, which a patch is given when it is stored. Were the patch
sharper, the warp would stretch to make up for it, and take the point with it."""

# The search for stored patches among corners

MIN_CORNER_CORRELATION = 0.8  # correlation
"""A patch is aligned from a corner only if their small descriptors correlate better than this."""
MAX_CORNERS_PER_PATCH = 2  # corners
"""The number of corners from which one patch is aligned."""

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

# Adaptive templates

ADAPTIVE_SIZE = 13  # px of each scale
"""The side of an adaptive template."""
ADAPTIVE_SIGMA = 4.0  # px of each scale
"""The standard deviation of the Gaussian that weighs an adaptive template's pixels."""
MAX_FREE_GAIN = 1.2  # factor
"""A template's contrast may change by this factor at no cost."""
BRIGHTNESS_COST = 0.06  # factor
"""The weight of the squared change in a template's mean luma."""
TINT_COST = 0.2  # factor
"""The weight of the squared change in a template's mean chroma, which the light changes less."""
MIN_DIFFERENCE = 3.0  # grey levels^2
"""Below this mean squared difference, one match is as good as another."""
MIN_DIFFERENCE_SHARE = 0.01  # share
"""The share of a template's variance that adds to `MIN_DIFFERENCE`."""
PLAIN_VARIANCE = 30.0  # grey levels^2
"""Added to a template's variance when its residual is normalised, for the sake of plain ones."""
COARSE_WEIGHT = 0.7  # factor
"""The weight of the coarsest scale, which most often spans two motions."""
DISTANCE_COST = 0.4  # cost
"""The cost per unit of the log of the squared distance from where a point is expected."""
MINIMUM_SHARPNESS = 3.0  # per cost
"""The factor that turns the costs around a minimum into log-weights, for its covariance."""
MAX_LEAD = 4.0  # cost
"""A place that leads the second best by this much has no distractor."""

# The search along epipolar curves

CURVE_PATCH = 13, 3.5  # px
"""The side of the patch that is sought along a curve, and the standard deviation of its weights."""
CURVE_NODES = 9  # points
"""The number of points on an epipolar curve, between which it is taken as straight."""
BEYOND_INFINITY = 3.0  # px
"""The negative disparity at which the search starts."""
LEVEL_CURVE = 0.3  # sine
"""The steepest slope at which a curve counts as level."""
CURVE_CORRELATION = 0.65  # correlation
"""A place on a curve must correlate better than this to be the match."""
CURVE_RATIO = 0.8  # ratio
"""The ratio test: the best place may leave this share of the second best's residual."""
CURVE_LEAD = 0.01  # correlation
"""The best place must lead by this much more, or noise would decide among identical places."""
CURVE_AGREEMENT = 1.5  # px
"""The left-right check: the search back may miss the point by this much."""
SIDE_PATCH = 9, 2.5  # px
"""The side and the standard deviation of the four small patches around a point."""
SIDE_OFFSET = 4.0  # px
"""The offset of a side patch from its point, along and across the curve."""
SIDE_REACH = 16  # px
"""How far from the point's disparity each side patch is sought."""
SIDE_AGREEMENT = 2.0  # px
"""A side patch agrees within this disparity. A floor's disparity changes by about 0.3 px a row."""
