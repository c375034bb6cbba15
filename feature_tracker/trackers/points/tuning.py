"""The tuning constants of the point methods, in pixels of the working scale."""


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

# Epipolar consistency

MIN_EPIPOLAR_MATCHES = 20  # points
"""A keyframe must share so many points with the latest frame. Eight would fit any geometry."""
NEIGHBOURS = 6  # points
"""The number of nearest points among which an outlier's companions are sought."""
MIN_COMPANIONS = 3  # points
"""An outlier with so many neighbours that miss alike is on a moving object, and is kept."""
VARIANCE_RATE = 0.3  # per frame
"""The rate at which a track's epipolar variance follows its latest distance."""

# Clouds for an estimator

MIN_CLOUD_MATCHES = 12  # points
"""Fewer points cannot outvote a moving one, so they are not tested."""
CLOUD_FIT_SCALE = 0.3  # px
"""The inlier scale of a cloud's epipolar fit. A looser fit would bend to a slow object."""
STILL_PARALLAX = 0.15  # px
"""If half the points have less parallax, the camera has only turned."""
MAX_STILL_MISS = 1.0  # px
"""How far a static point may miss the rotation of a camera that has only turned."""
DEPTH_RATIO = 6.0  # factor
"""A static point may be this many times nearer than most, and so move that much further."""
