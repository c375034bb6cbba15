"""The tuning constants of the point methods, in pixels of the working scale."""


# Initiation

BIRTH_MARGIN = 10  # px
"""The least distance of a new point from the border, so that its patch is whole."""
BIRTH_SIGMA = 0.05  # px
"""The error of a new track's position. It is tiny, since its template defines the point."""
EVEN_SPACING = 0.7  # share
"""Empty regions are filled first, at this share of the spacing that would cover the whole image."""
MIN_COVERING_SCORE = 0.1  # corner score
"""A corner needs this score to be preferred for lying in an empty region."""
CANDIDATES = 3  # corners per free place
"""The number of corners that are detected, so that the best can be chosen."""
MIN_BACKWARD_CORRELATION = 0.85  # correlation
"""A corner passes the backward-tracking check if its flow correlates better than this."""
LOOKAHEAD = 0.4  # s
"""Corners that would leave the image within this time are chosen last."""
DETECTION_INTERVAL = 0.08  # s
"""The least time between two detections of new points, whatever the camera's rate."""
URGENT_BATCH = 0.12  # share of max_tracks
"""With more free places than this, new points are detected at once."""
MIN_BATCH = 0.02  # share of max_tracks
"""With no more free places than this, detection waits, since it costs as much as for many."""
MAX_WAIT = 4  # frames
"""The longest that detection waits for `MIN_BATCH` free places."""
RESERVING_MISSES = 2  # frames
"""A track that has been unseen for no longer still keeps new points from taking its corner."""

# Death and quality

MAX_OUTSIDE = 0.1  # image sides
"""A detected point that is further outside the image ends."""
MAX_OUTSIDE_WITH_GYRO = 0.6  # image sides
"""While a gyro tells where a detected point goes, it ends only this far outside the image."""
HALF_QUALITY_SIGMA = 0.5  # px
"""The standard deviation at which a track's quality is one half."""
UNPROVEN_DISCOUNT = 0.75  # share
"""The share of its quality that a new track lacks."""
UNSEEN_QUALITY = 0.5  # factor
"""The factor on the quality of a coasting track."""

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

MIN_EPIPOLAR_MATCHES = 30  # points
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
CLOUD_KEYFRAMES = 4  # clouds
"""The number of earlier clouds against which a point is tested. The oldest is up to 8 back."""
CLOUD_TOLERANCE = 2.0  # px
"""A Sampson distance that always passes. It is lenient, since a point that fails loses its id."""
CLOUD_FIT_SCALE = 0.3  # px
"""The inlier scale of a cloud's epipolar fit. A looser fit would bend to a slow object."""
STILL_PARALLAX = 0.15  # px
"""If half the points have less parallax, the camera has only turned."""
MAX_STILL_MISS = 1.0  # px
"""How far a static point may miss the rotation of a camera that has only turned."""
DEPTH_RATIO = 6.0  # factor
"""A static point may be this many times nearer than most, and so move that much further."""
