"""The tuning constants of `multi_object`. A size is the root of a box's area."""

from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.trackers.objects.box_filter import BoxMotion

# Motion. The drift lets detections take a box away from flow that has stuck to an occluder.

STEADY = BoxMotion(0.49, (0.3, 0.15, 0.03), (0.15, 0.15), (1.5, 0.7, 0.1))  # share, sizes and s
"""The motion model of an object that keeps its course."""
ERRATIC = BoxMotion(0.49, (1.8, 0.9, 0.18), (0.45, 0.5), (1.5, 0.7, 0.1))  # share, sizes and s
"""The motion model of a walker who turns or stops."""
AGILE = BoxMotion(0.02, (6.0, 6.0, 1.0), (3.0, 1.5), (25.0, 25.0, 0.5))  # share, sizes and s
"""The motion model of a ball or a bird."""

# Image measurements

FLOW_GRID = grid_shares(3, 6, (0.2, 0.55))  # shares of width and height
"""The points of a box that flow follows. A detector's box has background at its sides."""
FOLLOWING_UNLIKENESS = 0.28, 0.16  # unlikeness
"""Up to which flow is believed: of an object that was seen last frame, and of one that was not."""
DOUBTED_AFTER = 0.3  # s
"""An object that the detector has missed for so long is taken to be hidden, whatever flow says."""

# Detections

CENTRE_NOISE = 0.8  # factor
"""Of `box_noise`, for the centre."""
SIZE_NOISE = 1.2  # factor
"""Of it, for the logs of the sides."""
DOUBT_NOISE = 2.0  # factor
"""By which a score of 0 adds to that noise."""
HEAVY_TAIL = 4.0  # chi-square
"""A detection that is further from its track counts for less."""
DETECTION_GATE = 30.0  # chi-square
"""Beyond it, a detection is not of that track."""
CLUTTER_PER_DETECTION = 0.2  # per image, log width and log height
"""The density of new objects and false boxes, for each box that the detector has found."""
LOST_COST = 2.0  # log odds
"""Against a lost track."""
TENTATIVE_COST = 2.0  # log odds
"""Against one that is not confirmed."""
CLASS_SWITCH = 0.02  # probability
"""The probability that a detector gives an object a class that the object has not had before."""
DUPLICATE_OVERLAP = 0.45  # intersection over union
"""With more, a detection that is left over is a second box around a tracked object."""
SEARCH_SIGMAS = 4.0  # standard deviations
"""Beyond a box's size, within which pairs are weighed at all."""
DUE_SHARES = 0.9, 2.0  # intervals
"""Of a detector, between which its next run is awaited; its latency adds to the second."""

# Appearance

EVEN_UNLIKENESS = 0.16  # unlikeness
"""At which the same object and another are equally likely."""
LOOK_WEIGHT = 4.0  # log odds
"""Per unit of the log of the unlikeness."""
LOOK_LIMITS = -4.0, 3.0  # log odds
"""The most that a look says for and against."""
MAX_MISSED_UNLIKENESS = 0.5  # unlikeness
"""The histogram distance beyond which a detection is not of an object that was just missed."""
REIDENTIFY_WITHIN = 1.0  # s
"""Until a track is this old, it may turn out to be an object that was hidden before."""
REIDENTIFY_UNLIKENESS = 0.1  # unlikeness
"""The histogram distance up to which a young track's detection may be of such an object."""
CLEAR_SHARE = 0.9  # share
"""Of an object that must be uncovered for its signature to be renewed."""

# What is reported

LASTING_ERROR = 0.5  # factor
"""Of `box_noise`: the part of a detector's error that repeats, and so never averages out."""
HIDDEN_WANDER = 0.6  # sizes/s^0.5
"""By which a hidden object strays beyond what the filter expects."""
HALF_QUALITY_SPREAD = 0.3  # sizes
"""The standard deviation of the centre at which the quality is halved."""
HALF_QUALITY_UNLIKENESS = 0.5  # unlikeness
"""The same for a changed look."""
MISSED_QUALITY = 0.6  # factor
"""For each run of the detector that missed it."""
