"""The tuning constants of `point_cloud`."""

# The target

FEWEST_POINTS = 6  # points
"""A region with fewer corners is refused."""
SHORTEST_SIDE = 12.0  # px
"""So is one with a shorter side."""
LEAST_SPREAD = 0.06  # share
"""Of the region's size, by which points must spread across their main direction."""

# The filter

INITIAL_VARIANCE = 0.05**2  # px^2
"""Of each point in the first frame."""
PLANAR_VARIANCE = 0.3**2  # px^2
"""By which a point of a plane may leave its homography in a frame."""
HALF_QUALITY_VARIANCE = 0.25  # px^2
"""At which a point's quality is one half."""

# The paper's matcher

REGISTRATION_SIGMA = 0.8  # px
"""Templates are registered anew while a point is this certain."""
SEEN_SHARE = 0.25  # share
"""Of the points that must be measured, for the object to be seen."""
MAJORITY = 0.6  # share
"""With `doubt_motion`, an estimate with fewer inliers has broken down, and is not followed."""
AGREEING_SHARE = 0.5  # share
"""Of the measured ones that must lie on one homography, unless the surface bends."""
AGREEING_PX = 3.0  # px
"""By which they may miss it."""

# The first view's matcher

CLEARANCE = 6.0  # px
"""Points this far inside the outline come first: the others' patches may hold background."""
FEWEST_INLIERS = 4  # points
"""Of a homography that is accepted."""
LEAST_SHARE = 0.12  # share
"""Of all points that must be its inliers."""
RETURNING_SHARE = 0.25  # share
"""The same after a miss."""
FLOW_TOLERANCE = 2.0  # px
"""By which a point's flow may miss the common step."""
BENDING_PX = 6  # px
"""By which it may miss on a surface that bends."""
COASTING_MEMORY = 0.15  # s
"""After which an unseen object's velocity has faded to a third."""
SAME_PLACE_OVERLAP = 0.3  # intersection over union
"""With more, an outline is that of a known look-alike; with less, it is not the target's."""
MOST_DISTRACTORS = 4  # distractors
"""That are followed while the target is unseen."""
DISTRACTOR_STEP = 24.0  # view px
"""By which a look-alike may have moved since the frame before."""
