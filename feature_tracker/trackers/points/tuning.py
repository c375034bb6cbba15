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

# Layers

MEMBER_VARIANCE = 0.3**2  # px^2
"""Of a step that is taken from the point's own layer."""
STRANGER_VARIANCE = 0.5**2  # px^2
"""Of one that is taken from another layer."""
FLOW_VARIANCE = 0.7**2  # px^2
"""Of one that is taken from the point's own flow."""
CONFIRMING_PX = 1.0  # px
"""A measured step this near the flow bears it out."""

# Matching patches

SAME_PLACE = 1.0  # px
"""Within which two starts reach the same match, and two matches are one point."""
TEARING_PX = 2.0  # px
"""Flow that leaves its layer by more needs a returning point's evidence."""
LEAPING_PX = 5.0  # px
"""By more than this, it needs the strongest."""
ALIGNMENT_REACH = 3.0  # px
"""A gate with a smaller radius needs no search: alignment alone covers it."""
SEARCH_AREA = 40_000  # px^2
"""Searched per frame, which bounds the cost while many tracks are hidden."""
SEARCH_CORRELATION = 0.75  # correlation
"""Of a peak that is worth aligning from."""
FIRST_NOISE = 2.0  # grey levels
"""The residual of a good match, until there has been one."""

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


# Links from the frame before

LINK_CORRELATION = 0.8  # correlation
"""Of flow that may stand in for a found point's patch."""
LINK_SURPRISE = 25.0  # px
"""Flow that ends further from the prediction has too often found something else."""
LINK_ROUND_TRIP = 0.5  # px
"""By which that flow may miss its origin when it is followed back."""
LINK_VARIANCE = 0.1**2  # px^2
"""Of any link."""
LINK_MISFIT_VARIANCE = 0.5  # px^2 per correlation
"""What a link by flow adds for the correlation that it lacks."""
LINK_COST = 3.0  # mismatch
"""Of a link, beside the matches of stored patches."""
RENEWING_LINKS = 2  # frames
"""After so many links in a row, a found point gets a new patch."""
SNAP_DISTANCE = 2.0  # px
"""A stored patch that fits this near the template's place corrects it."""
EXACT_MISMATCH = 1.5  # mismatch
"""A stored patch that fits better needs no template's word."""
EXACT_SIGMA = 0.3  # px
"""Nor may it be less precise than this."""
CHAIN_SHARE = 0.5  # share
"""Of a template match's covariance that stays in the track as drift."""

# Running templates

TEMPLATE_REACH = 7  # px of the coarsest scale
"""How far from its prediction a template is sought; a row of places then fills whole vectors."""
TEMPLATE_PEAKS = 3  # places
"""That are compared at the fine scale."""
TEMPLATE_SPREAD = 8.0  # px
"""The usual error of a prediction; it grows by as much with each miss."""
UNKNOWN_VELOCITY_MISSES = 2  # frames
"""A point that has not moved yet is as uncertain as after so many misses."""
TEMPLATE_RATE = 0.4  # share
"""Of a template that each measured frame renews."""
EASY_CORRELATION = 0.95  # correlation
"""With such flow, a point whose patch has been exact needs no search."""
EASY_MISFIT = -3.0  # log ratio
"""What its template would have scored."""
MISFIT_RATE = 0.2  # per frame
"""At which a template's usual misfit follows the latest."""
EXACT_RATE = 0.1  # per frame
"""The same for the share of frames in which the patch was exact."""
RIGID_SHARE = 0.8  # share
"""A point whose patch has been exact more often than this counts as rigid."""
RIGID_PARTING = 4.0  # px
"""How far a template alone may take such a point from its layer."""
TRUST_WEIGHTS = {
    "prior": (1.95, 1.32),
    "misfit": (-0.19, -1.11),  # log of the squared difference over the template's variance
    "rise": (0.13, -0.00),  # of that misfit over the point's usual one
    "round_trip": (-1.14, 0.00),  # log(1 + px) by which the search back misses
    "surprise": (-0.40, -0.79),  # log(1 + px) from the nearer prediction
    "lead": (0.38, 0.52),  # over the next best place
    "width": (-0.46, -1.13),  # log of the minimum's variance
    "misses": (0.00, -0.38),  # log(1 + frames unseen)
    "new": (0.35, 0.30),  # the point has never been measured
    "was_exact": (1.52, 0.52),  # its patch alone placed it last time
    "rigid_rise": (-1.29, -0.73),  # the rise, for a point whose patch has mostly been exact
    "rigid_parting": (-0.42, -0.99),  # log(1 + px) from its layer, for such a point
}  # log-odds
"""That a template's match is right: for a point that was seen last frame, and one that was not.

They are a logistic regression; docs/benchmarks.md names the videos that it was fitted on.
"""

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

# Slippage of given points

PATCH_SLIP = 5.0  # factor
"""Of a vague match's covariance, which its point slips in that frame."""
LINK_SLIP = 10.0  # factor
"""The same for a link. Their errors have one sign for many frames, and a heavy tail."""
PINNING_SIGMA = 0.2  # px
"""A match this precise slips half as much, and a far better one not at all."""
SLIP_FORGIVENESS = 0.1  # share
"""Of its slip that a precise match takes back."""
