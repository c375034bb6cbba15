"""The tuning constants that all methods share."""

# Time

USUAL_STEP = 1 / 30  # s
"""Between frames, until the stamps tell; also the step for which noise per frame is given."""
RATE_FRAMES = 18  # frames
"""Over which the camera's rate is averaged."""
BUNCHED_SHARE = 0.2  # share
"""Of the usual step, below which a stamp belongs to a bunch."""
BUNCHED_STEP = 0.01  # s
"""No longer step does."""
FIRST_BUNCHED_STEP = 0.002  # s
"""The same while the rate is not known yet."""
LONGEST_PAUSE = 0.25  # s
"""Between two bunches. A longer step is a gap, and counts for no more in the rate."""

# The check of a stereo pair

FEWEST_TO_JUDGE = 20  # points
"""The number of points that is needed to say that a stereo pair is at fault."""
POOR_SHARE = 0.25  # share
"""If a smaller share of the points matches in the right image, the cause is sought."""
SUSPECT_SHARE = 0.5  # share
"""If a smaller share of the points matches, a grid is probed for whether that is by chance."""
STRONG_CORRELATION = 0.9  # correlation
"""True matches mostly correlate better than this, and chance ones seldom do."""
MIN_CONSISTENT_SHARE = 0.85  # share
"""A well-calibrated pair passes the left-right check with at least this share of its matches."""
POOR_FRAMES = 10  # frames
"""After so many frames in a row with few matches, the pair is reported without a cause."""
DECIDING_MATCHES = 8  # points
"""A baseline's sign is chosen if it matches this many more points than twice the other sign."""
