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
CENTRE_AMBIGUITY = 0.125  # box sizes
"""By which the centre of a box that fits well may still be off that of a real object."""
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
"""Of the mode that it finds, and of a silhouette's centre."""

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
FIRST_COLOURS = 0.2  # share
"""Of the colour model that stays the given box's, which cannot have drifted."""
COLOUR_PACE = 2  # factor
"""Colours are learnt this much faster than the shape."""
PEAK_RADIUS = 0.2  # box sizes
"""Places closer together are one peak."""
SIZE_STEPS = (
    np.array([[0, 0], [1.2, 1.2], [-1.2, -1.2], [1, -1], [-1, 1]]) * 0.05
)  # log width, log height
"""The changes that are tried: none, scale, and aspect."""

# Trust and learning

LEARNING_INTERVAL = 2  # frames
"""Between two updates of the appearance."""
YOUNG_FRAMES = 10  # frames
"""A younger model learns in every frame."""
CHANGING_SCORE = 0.5  # usual responses
"""So does one that scores lower."""
REACH = 1.2  # box sizes
"""Beyond the prediction's own uncertainty, over which nearer peaks are preferred."""
LEAP = 0.3  # box sizes
"""A peak further from the prediction is looked at again, in a view around it."""
SURE_CONFIDENCE = 0.7  # confidence
"""Unless it has this much."""
VISIBLE_MARGIN = 0.14  # confidence
"""Added to the least one, for a target that is followed to be reported visible too."""
STILL_SPEED = 0.4  # box sizes/s
"""Against the background, below which a box keeps still."""
FLOWED_SHARE = 0.55  # share
"""Of the least one that is enough where flow shows the same pixels as before."""
RETURN_MARGIN = 0.25  # confidence
"""Added to the least one, for a target that comes back nearby."""
DISTANT_MARGIN = 0.35  # confidence
"""The same for one that comes back anywhere else."""
SHAPE_SHARE = 0.8  # share
"""Of that confidence which shape must reach alone."""
RETURN_COLOUR = 0.6  # usual contrasts
"""That colour must reach alone, if the colours are all its own."""
KEPT_COLOUR = 0.25  # usual contrasts
"""The same for a target that is being followed."""
SEARCH_TILES = 2  # tiles
"""Searched in each frame after a longer gap."""
BRIEF_GAP = 5  # frames
"""After more unseen ones, a target is on probation."""
PROBATION = 8  # frames
"""So many must be good before learning resumes."""

# The fusion of the cues

TEMPLATE_SIGMA = 0.014  # box sizes
"""Of the filter's peak, for a usual response."""
MEAN_SHIFT_SIGMA = 0.12  # box sizes
"""Of mean shift's mode, for wholly distinct colours."""
SCALE_GAIN = 0.8  # share
"""Of a measured change of scale that is applied."""
ASPECT_GAIN = 0.6  # share
"""The same for the aspect."""
FLOW_GAIN = 0.7  # share
"""The same for the growth that flow shows."""
SILHOUETTE_GAIN = 0.4  # share
"""Of the way to the silhouette's box that a deforming target's goes in a frame."""
RIGID_GAIN = 0.05  # share
"""What any target adds to that."""
RIGID_RESPONSE = (0.15, 0.3)  # response
"""Of the filter: a target deforms below the first, and is rigid above the second."""
SILHOUETTE_CONFIDENCE = 0.7  # confidence
"""That a silhouette alone can give."""
SIZED_INSIDE = 0.9  # share
"""With less of the box in the image, its size is held."""

# The silhouette

PRESENT_SURROUND = 0.5  # share
"""Of the surround's colours that are this frame's."""
MARGIN_MEMORY = 0.5  # share
"""Of the given box's margins around its silhouette that later boxes keep."""
PURE = (0.7, 0.9)  # purity
"""Over which belief in a silhouette rises from none to full."""
USUALLY_PURE = (0.65, 0.85)  # purity
"""The same for the target's usual one."""
ALONE = (0.88, 0.98)  # purity
"""Over which a silhouette is believed whatever is usual."""
USABLE_PURITY = 0.5  # purity
"""With a lower usual one, a target is never followed by colour alone."""
FILLED = (0.3, 0.6)  # usual fills
"""Over which belief rises with the share of its box that it fills."""
AREA_SIGMA = 0.6  # log area
"""Of its change from the usual area."""
AREA_RATE = 0.3  # per frame
"""At which that follows."""
PURITY_RATE = 0.05  # per frame
"""The same for the usual purity and fill."""
EDGE_CLEARANCE = 1.15  # sizes
"""Of the silhouette, which must lie in the image."""
LEAST_BELIEF = 0.4  # belief
"""With which it carries a target whose shape has changed."""
LEAST_LIKENESS = 0.4  # Bhattacharyya coefficient
"""That its colours then need."""

# Look-alikes beside the target

MOST_PEAKS = 4  # peaks
"""That are taken from a view."""
LOOK_ALIKE_SCORE = 0.5  # usual responses
"""From which a peak is a look-alike."""
LOOK_ALIKE_HITS = 3  # frames
"""In a row, that confirm one."""
LOOK_ALIKE_GATE = 0.35  # box sizes
"""Around its prediction, in which a peak may be its own."""
LOOK_ALIKE_GAIN = 0.3  # share
"""Of its error of velocity that a frame corrects."""
LOOK_ALIKE_COAST = 0.4  # s
"""For which it is predicted while it has no peak."""
TOUCHING = 0.7  # box sizes
"""With one nearer than this, the target neither learns nor changes its size."""

# The search for an unseen target

SNAPSHOT_INTERVAL = 4  # frames
"""Between two snapshots of a target that is seen."""
SNAPSHOT_EXTENT = 32  # px
"""The target's size in the snapshot: about what the detector samples."""
CLEARLY_BETTER = 1.3  # factor
"""A candidate that scores this many times a distractor's score is not that distractor."""
MOST_DISTRACTORS = 16  # distractors
"""That are remembered."""
SAME_DISTRACTOR = 0.7  # box sizes
"""A candidate this near a distractor is held against it."""
SWEEP_SIDE = 15  # box sizes
"""Of the square around the target in which the snapshot is searched for twins."""
SWEEP_EXTENT = 10  # px
"""The target's size in that search."""
TWIN_CORRELATION = 0.6  # correlation
"""From which a place there is shown to the detector."""
TWIN_SCORE = 0.7  # usual responses
"""From which it is a twin."""
MOST_TWINS = 2  # twins
"""That are followed while the target is unseen."""
TILE_STRIDE = 0.8  # views
"""Between the centres of two tiles."""
SEARCH_SPREAD = 0.25  # box sizes per frame
"""By which the search widens, beyond what the prediction's variance asks."""
SEARCH_SCALES = (1.0, 1.3, 1.0, 1 / 1.3)  # factors
"""One after the other for each round of tiles: the target may have come nearer meanwhile."""
COLOUR_DELAY = 2  # frames
"""Unseen, before the whole image is searched by colour."""
COLOUR_SCALES = (1.0, 0.6, 1.0, 1.6)  # factors
"""Of the size that is sought so, one for each frame."""
THUMBNAIL_EXTENT = 8  # px
"""The target's size in the image that is searched."""
THUMBNAIL_AREA = 30_000  # px^2
"""The most that this image has."""
CORE_AND_RING = (0.7, 2.0)  # box sizes
"""Of the two squares whose colours are compared."""
LEAST_CONTRAST = 0.2  # membership
"""By which they must differ."""
RETURN_AREA_SIGMA = 1.5  # log area
"""Of the change of a returning target's silhouette."""
RETURN_BELIEF = 0.5  # belief
"""That it needs."""
RETURN_LIKENESS = 0.47  # Bhattacharyya coefficient
"""That its colours need."""
