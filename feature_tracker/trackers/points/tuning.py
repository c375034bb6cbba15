"""The tuning constants of the point methods, in pixels of the working scale."""

import numpy as np

# Initiation

BIRTH_MARGIN = 10  # px
"""Between a new point and the border, so that its patch is whole."""
PROVEN_CORRELATION = 0.85  # correlation
"""Of a candidate that counts as followed back a frame."""
EVEN_SPACING = 0.7  # share
"""Of the spacing that would fill the image, at which empty regions are served first."""
CLEAR_MERIT = 0.2  # merit
"""Corners with less are faint or lie on an edge, and only fill the room that the others leave."""
FAIR_MERIT = 0.1  # merit
"""That is enough for a corner in an empty region."""
SPARES = 3  # candidates per free place
"""That are followed back a frame, to choose among."""
LOOKAHEAD = 0.4  # s
"""Candidates that would leave the image within this time come last."""
SMALLEST_BATCH = 0.02  # share of max_tracks
"""Detection costs the same for one point as for many, so fewer wait."""
LONGEST_WAIT = 4  # frames
"""For which they wait."""
DETECTION_INTERVAL = 0.08  # s
"""Nor does a fast camera need new points more often than a slow one."""
URGENT_BATCH = 0.12  # share of max_tracks
"""So many free places do not wait for that."""
RESERVING_MISSES = 2  # frames
"""For so long unseen, a track keeps new points from taking its corner."""

# Birth

BIRTH_SIGMA = 0.05  # px
"""A stored view defines its point, so a new track's position is all but exact."""

# Death and quality

FOUND_REACH = 0.1  # image sides
"""A found point that is further outside the image ends."""
TURNING_REACH = 0.6  # image sides
"""The same while a gyro tells where it goes."""
HALF_QUALITY_SIGMA = 0.5  # px
"""The standard deviation at which quality is one half."""
UNPROVEN_DISCOUNT = 0.75  # share
"""Of its quality that a new track lacks."""
UNSEEN_QUALITY = 0.5  # factor
"""Of a coasting track's quality."""

# Prediction and gating

LAYER_STEP_VARIANCE = 0.3**2  # px^2
"""The variance of a step that a motion layer predicts, beyond the layer's own scatter."""
OWN_STEP_VARIANCE = 0.7**2  # px^2
"""The variance of a step that is predicted by the point's own frame-to-frame measurement."""
DEPARTURE_SHARE = 0.45  # share
"""The share of a point's departure from the scene's motion that adds to its own step's error."""
MAX_WIDTH_COST = 7.0  # negative log-likelihood
"""The most that a wide gate costs a measurement, so that a good fit beats a miss after any gap."""
SAME_PLACE = 1.0  # px
"""Two positions that are closer than this are taken for one image point."""

# Clouds for an estimator

RIGID_TOLERANCE = 1.0  # px
"""The Sampson distance from one cloud to the next, beyond which a point has moved."""
TIGHT_SHARE = 0.15  # share
"""Of that, within which a first, tight fit counts a point."""
TIGHT_SUPPORT = 0.7  # share
"""Of the points, which that fit must count for it to stand."""
STILL_PARALLAX = 0.15  # px
"""If half the points have less, the camera only turned."""
DEPTH_RATIO = 6.0  # factor
"""By which a still point may be nearer than most, and so move further."""
FEWEST_FOR_A_TEST = 12  # points
"""Fewer cannot outvote a moving one."""
TESTED_CLOUDS = np.array([1, 3, 6])  # clouds back
"""Against which each is tested. Over a short baseline, one geometry can fit two motions."""
TOLERANCE_GROWTH = 0.5  # exponent
"""The tolerance grows as this power of the clouds between."""
FORGIVING_CLOUDS = 3  # clouds
"""A point that was seen to move stays out until it has fitted the scene in so many."""

# The rigid scene

KEYFRAMES = 5  # frames
"""Earlier ones against which each frame is tested."""
KEYFRAME_POINTS = 50  # points
"""A keyframe that shares fewer with the present is the first to be replaced."""
FEWEST_WITH_A_TURN = 12  # points
"""That a keyframe must share with the present, if a gyro tells the rotation between."""
TURN_SIGMA = 0.005  # rad
"""Of that rotation."""
RIGID_PX = 0.8  # px
"""A Sampson distance that always passes."""
RIGID_MEDIANS = 6.0  # median distances
"""So does one within this."""
SECONDING_SHARE = 0.5  # share
"""Of its limit, by which an outlier must also miss a second keyframe."""
NEIGHBOURS = 6  # points
"""Among which an outlier's companions are sought."""
COMPANIONS = 2  # points
"""With so many that miss alike, it is on an object that moves."""
LEAPING_LIMITS = 3.0  # limits
"""A point that has always fitted and now misses by more ends, whoever goes with it."""
APART_RATE = 0.1  # per frame
"""At which it is forgotten that a point missed the scene."""
APART_SHARE = 0.05  # share
"""Of recent frames in which it may have done so, and still vote."""
OWN_DISTANCE_SHARE = 0.7  # share
"""Of the square of a point's largest epipolar distance, which adds to its variance."""
MEDIAN_SIGMAS = 0.6  # factor
"""Of the median distance, which adds to every standard deviation."""
DISTANCE_RATE = 0.3  # per frame
"""At which that variance follows the latest distances."""
