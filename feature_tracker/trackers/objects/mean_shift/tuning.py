"""The tuning constants of `mean_shift`."""

import numpy as np

# The box

SMALLEST_SIDE = 6.0  # px
"""Below which a box does not shrink."""
SMALLEST_PATCH = 12.0  # px
"""A smaller box has too few pixels to know it by, and is followed together with its surround."""
LARGEST_SIDE = 1.5  # image sides
"""Beyond which it does not grow."""
LEAST_INSIDE = 0.5  # share
"""With less of its first part in the image, the target has left."""
CENTRE_AMBIGUITY = 0.06  # box sizes
"""By which the centre of a box that fits well may still be off the object's."""
LONGEST_JUMP = 2  # box sizes
"""A measurement further from its prediction restarts the filter."""
CAMERA_MEMORY = 0.5  # share
"""Of the camera's velocity that remains after a frame whose background says nothing."""

# The Kalman filter

PAPER_FPS = 30.0  # Hz
"""The rate at which the paper's constants are read."""
PAPER_UNITS_PER_FRAME = 2.0  # units of time
"""The paper counts so many a frame."""
PAPER_VELOCITY_VARIANCE = 0.1**2  # (px per unit)^2
"""Its Q, on the velocities."""
PAPER_MEASUREMENT_VARIANCE = 1.0  # px^2
"""Its R."""
WOBBLE = 0.4  # box sizes/s^0.5
"""The position's random walk, which lets the box follow a jerk at once."""
ACCELERATION = 2.0  # box sizes/s^1.5
"""The velocity's, which carries the box through an occlusion and so stays smooth."""
INITIAL_SIGMA = 0.02  # box sizes
"""Of the first position."""
INITIAL_SPEED = 3.0  # box sizes/s
"""The standard deviation of the first velocity."""

# Mean shift alone

LONGEST_VIEW = 512  # px
"""Boxes whose view would be longer are subsampled, which a histogram hardly notices."""
MODE_SIGMA = 0.05  # box sizes
"""Of the mode that it finds."""

# The detector

VIEW_CELLS = 32  # cells
"""The side of a view."""
TARGET_CELLS = 8.5  # cells
"""The side of a square target in it."""
MOST_ASPECT = 3.0  # ratio
"""A thinner box is stretched to this shape, so that it still has a few cells across."""
COLOUR_PULL = 0.4  # factor
"""How much colour adds to the filter's response when a peak is chosen."""
COLOUR_SHARE = 0.5  # share
"""Of confidence that rests on colour, for a target whose colours are all its own."""
FIRST_RESPONSE = 0.7  # share
"""Of the response to the training view, which is taken as usual at first."""
RISING_RATE = 0.1  # per frame
"""At which the usual scores follow a higher one."""
FALLING_RATE = 0.02  # per frame
"""At which they follow a lower one: slowly, lest a wrong target become usual."""
SIZE_STEPS = (
    np.array([[0, 0], [1.2, 1.2], [-1.2, -1.2], [1, -1], [-1, 1]]) * 0.05
)  # log width, log height
"""The changes that are tried: none, scale, and aspect."""

# Trust and learning

LEARNING_INTERVAL = 4  # frames
"""Between two updates of the appearance."""
YOUNG_FRAMES = 10  # frames
"""A younger model learns in every frame."""
CHANGING_SCORE = 0.5  # usual responses
"""So does one that scores lower."""
REACH = 1.2  # box sizes
"""Beyond the prediction's own uncertainty, over which nearer peaks are preferred."""
RETURN_MARGIN = 0.25  # confidence
"""Added to the least one, for a target that comes back nearby."""
DISTANT_MARGIN = 0.35  # confidence
"""The same for one that comes back anywhere else."""
SHAPE_SHARE = 0.8  # share
"""Of that confidence which shape must reach alone."""
SEARCH_TILES = 2  # tiles
"""Searched in each frame after a longer gap."""
BRIEF_GAP = 5  # frames
"""After more unseen ones, a target is on probation."""
PROBATION = 8  # frames
"""So many must be good before learning resumes."""
TEMPLATE_SIGMA = 0.02  # box sizes
"""Of the filter's peak, for a usual response."""
MEAN_SHIFT_SIGMA = 0.12  # box sizes
"""Of mean shift's mode, for wholly distinct colours."""
SCALE_GAIN = 0.8  # share
"""Of a measured change of scale that is applied."""
ASPECT_GAIN = 0.6  # share
"""The same for the aspect."""

# The search for an unseen target

SNAPSHOT_EXTENT = 32  # px
"""The target's size in the snapshot: about what the detector samples."""
CLEARLY_BETTER = 1.3  # factor
"""A candidate that scores this many times a distractor's score is not that distractor."""
MOST_DISTRACTORS = 16  # distractors
"""That are remembered."""
SAME_DISTRACTOR = 0.7  # box sizes
"""A candidate this near a distractor is held against it."""
TILE_STRIDE = 0.8  # views
"""Between the centres of two tiles."""
SEARCH_SPREAD = 0.25  # box sizes per frame
"""By which the search widens, beyond what the prediction's variance asks."""
SEARCH_SCALES = (1.0, 1.3, 1.0, 1 / 1.3)  # factors
"""One after the other for each round of tiles: the target may have come nearer meanwhile."""
