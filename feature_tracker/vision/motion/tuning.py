"""The tuning constants of motion between frames."""

import numpy as np

# KLT flow

FLOW_TOP_LEVEL = 3  # pyramid level
"""The level at which a point's flow starts."""
GOOD_CORRELATION = 0.9  # correlation
"""Flow with a lower correlation is tried again from another start."""
USABLE_CORRELATION = 0.7  # correlation
"""Flow with a lower correlation is ignored."""
HARMLESS_WARP = 0.03  # per entry
"""Flow ignores a known warp that is smaller."""

# The global image shift

SHIFT_LEVEL = 3  # pyramid level
"""The level at which the global shift is sought."""
SHIFT_PROBES = 12  # patches
"""The number of patches that vote on the global shift."""
SHIFT_PATCH = 10  # px of that level
"""The side of a patch that votes on the global shift."""
SHIFT_REACH = 11  # px of that level
"""The largest global shift that is sought."""
SHIFT_COST = 0.01  # score per px
"""The cost of a global shift's length, which prefers the smallest of equally good ones."""
MIN_SHIFT_AGREEMENT = 0.2  # squared correlation
"""The mean score that the voting patches must reach at a global shift."""
SHIFT_EVIDENCE = 1.5  # factor
"""A large global shift is taken only if flow without it leaves this many times more residual."""

# Motion layers

MIN_LAYER_POINTS = 6  # points
"""The number of inliers that a motion layer needs."""
MAX_LAYERS = 3  # layers
"""The number of motion layers that are fitted in a frame."""
LAYER_TOLERANCE = 0.8  # px
"""How far an inlier's step may differ from its motion layer's."""
JOINING_TOLERANCE = 1.2  # px
"""A point moves with a layer if its last step differed from the layer's by less than this."""
FIELD_RIDGE = np.array([1e-9, 1e-3, 1e-3, 0.2, 0.2, 0.2])  # weight per term
"""The regularisation of a layer's terms 1, x, y, x^2, y^2 and xy. It damps curvature, so that a
layer which shows in one strip of the image still extrapolates well behind an occluder."""
MIN_SCENE_POINTS = 24  # points
"""With fewer visible tracks, a grid of probes helps to measure the scene's motion."""
PROBE_GRID = 9, 7, (0.88, 0.88)  # columns, rows, shares
"""The grid of probes, and the part of the image's width and height that it spans."""

# Affine motion of regions

LOCAL_TOP_LEVEL = 2  # pyramid level
"""At which the fit of a small region starts."""
SAME_START = 2.0  # px
"""Fits that start closer together end in the same place."""
OUTLIER_DENSITY = 0.2  # share
"""Of differing pixels around one that is marked as an outlier."""

# The camera's motion

VOTING_CORRELATION = 0.85  # correlation
"""A probe votes on the camera's motion only if its flow correlates better than this."""

# Epipolar geometry

KEYFRAMES = 5  # frames
"""The number of earlier frames against which points are tested."""
EPIPOLAR_TOLERANCE = 0.8  # px
"""A Sampson distance that always passes."""
EPIPOLAR_MEDIANS = 6.0  # median distances
"""A Sampson distance also passes within this multiple of the median, which grows with a rolling
shutter or a poor calibration."""
BANNED_TESTS = 3  # tests
"""An outlier counts as static again after it has passed so many tests."""
ROTATION_ROUNDS = 6  # fits
"""The number of times that a pure rotation is fitted, each time with new weights."""

# The flow of boxes

SOLID_MIDDLE = 0.9, 1.0  # shares
"""The part of a box's width and height that hides what is behind it."""
BOX_LEVEL_SIDE = 64.0  # px
"""A box is followed at the coarsest level at which its shorter side has so many pixels."""
LEVEL_REACH = 3.0  # px of a level
"""The distance that KLT covers at one level of a pyramid."""
MIN_BOX_CORRELATION = 0.7  # correlation
"""The correlation that a point's patch must keep for the point to count in median flow."""
BOX_TOLERANCE = 0.04  # share
"""The share of a box's shorter side by which the points of one object may move apart."""
MIN_BOX_TOLERANCE = 0.5  # px
"""The distance that is added to `BOX_TOLERANCE`, for the sake of small boxes."""
GROWTH_RIDGE = 20.0  # tolerances
"""The ridge on a box's growth, since points that are close together say little of it."""
