"""The tuning constants of the point methods, in pixels of the working scale."""

# Initiation

BIRTH_MARGIN = 10  # px
"""Between a new point and the border, so that its patch is whole."""
PROVEN_CORRELATION = 0.85  # correlation
"""Of a candidate that counts as followed back a frame."""
EVEN_SPACING = 0.7  # share
"""Of the spacing that would fill the image, at which empty regions are served first."""
SMALLEST_BATCH = 0.02  # share of max_tracks
"""Detection costs the same for one point as for many, so fewer wait."""
LONGEST_WAIT = 4  # frames
"""For which they wait."""
RESERVING_MISSES = 2  # frames
"""For so long unseen, a track keeps new points from taking its corner."""

# Birth

BIRTH_SIGMA = 0.05  # px
"""A stored view defines its point, so a new track's position is all but exact."""

# Death and quality

FOUND_REACH = 0.1  # image sides
"""A found point that is further outside the image ends."""
HALF_QUALITY_SIGMA = 0.5  # px
"""The standard deviation at which quality is one half."""
UNPROVEN_DISCOUNT = 0.75  # share
"""Of its quality that a new track lacks."""
UNSEEN_QUALITY = 0.5  # factor
"""Of a coasting track's quality."""

# Layers

MEMBER_VARIANCE = 0.1**2  # px^2
"""Of a step that is taken from the point's own layer."""
STRANGER_VARIANCE = 0.5**2  # px^2
"""Of one that is taken from another layer."""
FLOW_VARIANCE = 0.7**2  # px^2
"""Of one that is taken from the point's own flow."""
CONFIRMING_PX = 1.0  # px
"""A measured step this near the flow bears it out."""
PARTING_PX = 2.0  # px
"""Flow this far from its layer takes the point out of it."""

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
"""From a homography; from an epipolar line, which binds one direction only, it is half of this."""
FEWEST_FOR_A_TEST = 12  # points
"""Fewer cannot outvote a moving one."""
FLAT_SHARE = 0.7  # share
"""If one homography holds so much of what the epipolar geometry does, there is no parallax."""
FORGIVING_CLOUDS = 3  # clouds
"""A point that was seen to move stays out until it has fitted the scene in so many."""
