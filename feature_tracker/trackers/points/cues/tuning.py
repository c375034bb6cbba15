"""The tuning constants of the cues, in pixels of the working scale.

Costs are negative log-likelihoods on one scale. The gate adds the cost of a measurement's place,
and a measurement whose total is above `miss_cost` is not taken.
"""

# The reference template

FIRST_NOISE = 2.0  # grey levels
"""The residual of a good fit, until there has been one."""
TOLERATED_SHARE = 0.1  # share
"""A normalised residual of 1 is the frame's noise plus this share of the patch's contrast."""
BASELINE_SHARE = 0.8  # share
"""A fit costs its normalised residual, less this share of the track's baseline residual."""
MAX_BASELINE_RISE = 0.75  # per frame
"""The most by which a track's baseline residual rises."""
VARIANCE_COST = 14.0  # per px^2
"""What a fit's variance adds to its residual. A vague fit is often of something else."""
EXACT_RESIDUAL = 1.5  # normalised residual
"""A fit counts as exact below this residual, or if the noise of two frames explains it."""
EXACT_RATE = 0.1  # per frame
"""The rate at which a track's share of exact fits follows the latest frame."""
ALIGNMENT_REACH = 2.0  # px
"""Two starts that are closer together than this lead to the same fit."""
MIN_WARP_SIGMA = 0.01  # per frame
"""How far each entry of a template's warp may change. Each pixel of parallax adds as much."""
MAX_WARP_SIGMA = 0.1  # per frame
"""How far each entry of a template's warp may change at most."""
OUTLIER_PARALLAX = 3.0  # px
"""The parallax that is assumed for a point that belongs to no motion layer."""
MAX_TEMPLATE_FAILURES = 2  # frames
"""After so many frames in a row of flow alone, a detected point gets a new reference template."""
MAX_FINE_NOISE = 3.5  # grey levels
"""In a noisier image, a detected corner may be tracked one pyramid level up."""

# KLT flow

MIN_STEP_VARIANCE = 0.1**2  # px^2
"""The variance that every frame-to-frame measurement has."""
FLOW_VARIANCE = 0.5  # px^2 per correlation
"""The variance that a flow measurement adds for the correlation that it lacks."""
FRAME_TO_FRAME_COST = 4.0  # cost
"""The cost of a perfect flow measurement. It drifts, so a fair reference template is preferred."""
FLOW_COST = 20.0  # cost per correlation
"""The cost that a flow measurement adds for the correlation that it lacks."""

# The adaptive template

SEARCH_REACH = 7  # px of the coarsest scale
"""How far from its prediction an adaptive template is sought. 15 places fill two vectors."""
SEARCH_PEAKS = 3  # places
"""The number of coarse peaks that are compared at the fine scale."""
SEARCH_SPREAD = 8.0  # px
"""The usual error of a point's prediction. It grows by as much with each missed frame."""
UNKNOWN_VELOCITY_MISSES = 2  # frames
"""A point that has not been measured yet is as uncertain as after so many missed frames."""
TEMPLATE_RATE = 0.4  # share
"""The share of an adaptive template that each measured frame renews."""
ADAPTIVE_COST = 2.5  # cost
"""The cost of an adaptive template's match that leaves no doubt."""
ERROR_COST = 3.0  # cost per log px
"""The cost of the distance by which the backward-tracking check misses."""
USUAL_RESIDUAL = -2.2  # log ratio
"""For a point that was hidden, a match with this residual counts as having passed that check."""
PEAK_SIGMA = 0.6  # px
"""An adaptive template's match costs more if its minimum is wider than this, else less."""
RIGID_COST = 4.0  # cost
"""What an adaptive template's match adds, if the reference template has always been exact."""

# Template drift of user-specified points

SURFACE_DRIFT = 5.0  # factor
"""The multiple of a measurement's covariance by which its point drifts, unless the fit is exact."""
DRIFT_RECOVERY = 0.1  # share
"""The share of a point's drift that an exact fit takes back."""
