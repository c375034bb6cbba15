"""The tuning constants of `mean_shift`.

A size is the root of a box's area. A confidence is a height of the likelihood map, on which the
target usually has 1.
"""

from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.trackers.objects.box_filter import BoxMotion

# The box

MIN_SIDE = 6.0  # px
"""The shortest side to which a box shrinks."""
MIN_PATCH = 12.0  # px
"""A box with a shorter side has too few pixels, and is followed together with its surround."""
MAX_SIDE = 1.5  # image sides
"""The longest side to which a box grows."""
MIN_INSIDE = 0.5  # share
"""The target has left when less than this share of its first visible part is in the image."""
CENTRE_AMBIGUITY = 0.125  # sides
"""The standard deviation between the centre of a box that fits well and that of the object."""

# Motion

STEADY = BoxMotion(0.55, (2.0, 2.0, 0.35), (0.4, 0.16), (3.0, 3.0, 0.5))  # share, sizes and s
"""The motion model of a target that keeps its course."""
ERRATIC = BoxMotion(0.35, (4.0, 4.0, 0.7), (1.0, 0.28), (3.0, 3.0, 0.5))  # share, sizes and s
"""The motion model of a target that turns or stops."""
AGILE = BoxMotion(0.1, (8.0, 8.0, 1.4), (3.5, 0.55), (20.0, 20.0, 0.5))  # share, sizes and s
"""The motion model of a ball or a bird, or of a camera whose motion was not measured."""
INITIAL_SIGMA = 0.02  # sizes
"""The standard deviation of the centre and the sides of a new track."""
MAX_JUMP = 2.0  # sizes
"""A measurement that is further from its prediction restarts the filter."""
FLOW_GRID = grid_shares(4, 4, (0.6, 0.6))  # shares of width and height
"""The points of the box that median flow follows."""

# The paper

PAPER_FPS = 30.0  # Hz
"""The frame rate at which the paper's constants are read."""
PAPER_VELOCITY_NOISE = 0.2  # px per frame
"""The standard deviation of the paper's process noise: 0.1, with two units of time a frame."""
PAPER_MEASUREMENT_VARIANCE = 1.0  # px^2
"""The paper's measurement noise."""
HISTOGRAM_SIGMA = 0.05  # sizes
"""The standard deviation of the histogram's mode, where the noise is relative to the box."""
MAX_HISTOGRAM_VIEW = 512  # px
"""A larger region is subsampled for the paper's mean shift, which a histogram hardly notices."""

# The likelihood map

VIEW_CELLS = 32  # cells
"""The side of the view from which one map is made."""
TARGET_CELLS = 8.5  # cells
"""The side of a square target in a view."""
MAX_ASPECT = 3.0  # ratio
"""A thinner box is stretched to this shape in the view, so that it is a few cells across."""
CORE = 0.8  # sides
"""The middle of the box, whose colours are compared with those of the ring around the box."""
RING = 0.4  # sizes
"""The width of the ring around a box that the colour contrast compares with its middle."""
COLOUR_WEIGHT = 0.55  # factor
"""The weight of the colour contrast in the map, where the correlation response has 1."""
COLOUR_SCORES = -0.05, 1.1  # baselines
"""The limits of the colour contrast in the map. A change of light must not outvote the shape."""

# Modes

MAX_MODES = 4  # modes
"""The number of modes that are sought in one map."""
MIN_MODE_CONFIDENCE = 0.15  # confidence
"""A lower mode is not worth weighing."""
MIN_RIVAL_SHARE = 0.5  # share
"""A mode with less of the best mode's confidence is not worth further tests."""
MODE_RADIUS = 0.2  # sizes
"""The radius of mean shift's window on the map. Modes within one window are the same."""
MODE_SHARPNESS = 10.0  # log odds per confidence
"""Mean shift climbs the exponential of this multiple of the map."""
MODE_VARIANCE_SHARE = 0.02  # share
"""The covariance of a mode's centre, as a share of its second moments, at a confidence of 1."""

# Size

SIZE_STEP = 0.055  # log size
"""The change of scale, and of aspect, at which the correlation filter is tried."""
MIN_SIZE_CURVATURE = 0.05  # baselines
"""The curvature that is added to the scores of the tried sizes, lest flat ones move the box."""
SCALE_SIGMA = 0.02  # log size
"""The standard deviation of the scale that the correlation filter measures."""
ASPECT_SIGMA = 0.05  # log size
"""The standard deviation of the aspect that the correlation filter measures."""

# The silhouette

FOREGROUND = 0.55, 0.85  # probability
"""The colour likelihoods between which a pixel's weight in the silhouette rises from 0 to 1."""
CAMSHIFT_WINDOW = 2.1  # standard deviations
"""The radii of CamShift's window, from the second moments of the step before."""
PURITY_RING = 0.6  # sizes
"""The width of the ring in which pixels of the target's colours lower a silhouette's purity."""
PURE = 0.62, 0.88  # purity
"""The purities between which a silhouette's reliability rises from 0 to 1."""
AREA_SIGMA = 0.45  # log area
"""The standard deviation of a silhouette's area about the baseline."""
AREA_RATE = 0.3  # per frame
"""The rate at which the baseline of the area follows the silhouette."""
PURITY_RATE = 0.05  # per frame
"""The rate at which the baseline of the purity follows the silhouette."""
SILHOUETTE_SIGMA = 0.025  # sides
"""The standard deviation of the centre and the sides of a wholly reliable silhouette."""
EVEN_CONFIDENCE = 0.45  # confidence
"""The confidence at which a reliable silhouette weighs as much as the correlation filter."""
SILHOUETTE_WEIGHTS = 0.13, 2.0  # factor
"""The least and the most weight of a reliable silhouette, where the correlation filter has 1."""

# The log-likelihood ratio. A mode is followed if its ratio is above 0.

CONFIDENCE_LOG_ODDS = 18.0  # log odds per confidence
"""The evidence of a mode's height above `min_confidence`."""
SILHOUETTE_LOG_ODDS = 3.5  # log odds
"""The evidence of a wholly reliable silhouette."""
BACKGROUND_LOG_ODDS = 4.0  # log odds per log ratio
"""The evidence against a mode that matches a keyframe's background better than its target."""
MIN_SIMILARITY = 0.5  # Bhattacharyya coefficient
"""A faint or returning mode whose histogram is less like the target's is doubted."""
SIMILARITY_LOG_ODDS = 15.0  # log odds per coefficient
"""The evidence against a mode for each unit by which it falls short of `MIN_SIMILARITY`."""
CLUTTER_LOG_DENSITY = -0.8  # log modes per size^2
"""The density of false modes."""
ASSOCIATION_SIGMA = 0.1  # sizes
"""The standard deviation by which a true mode may lie off the object's centre."""
JUMP_LOG_ODDS = -2.0  # log odds
"""The evidence of a position that no motion model expects, but which is within the jump's reach."""
JUMP_REACH = 0.7  # sizes
"""The scale of Student's t distribution of jumps, for a target that was just seen."""
JUMP_SPREAD = 6.0  # sizes/s
"""The speed at which `JUMP_REACH` grows while the target is unseen."""
NEW_DISTRACTOR_LOG_ODDS = -3.0  # log odds
"""The prior against a new distractor, which may be a passing peak or a part of the target."""
CONFIRMING_MODES = 10  # modes
"""The prior against a new distractor fades to nothing over so many of its modes."""
MIN_VISIBLE_LOG_ODDS = 4.5  # log odds
"""The ratio from which the target is reported visible."""
MIN_LEARNING_LOG_ODDS = 2.5  # log odds
"""The ratio from which the target's appearance is learnt."""
SETTLING_VIEWS = 10  # views
"""The threshold to learn rises from 0 over so many views, since one view says little."""
MIN_SURE_LOG_ODDS = 6.5  # log odds
"""The ratio from which a frame may become a keyframe, and other modes start distractors."""

# Learning

LEARNING_INTERVAL = 3  # frames
"""The interval between two updates of the appearance model, once it has had a few."""
FIRST_RATE = 0.65  # per frame
"""The n-th view is learnt at this rate over n, for as long as that exceeds `learning_rate`."""
FIRST_BASELINE_SHARE = 0.4  # share
"""The share of `FIRST_RATE` at which the baselines follow the first views."""
FIRST_RESPONSE = 0.7  # share
"""The first baseline of the response, as a share of that to the training view itself."""
BASELINE_RATES = 0.02, 0.1  # per frame
"""The rates at which a baseline falls and rises. It falls slowly, lest clutter become normal."""
MIN_BASELINE = 0.05  # response or contrast
"""The lowest baseline, for a target that a cue cannot see."""
FIRST_COLOURS = 0.35  # share
"""The share of the target's histogram that stays the first box's."""
COLOUR_PACE = 2.5  # factor
"""Colours change with the light, and are learnt this much faster than the shape."""

# Distractors

MAX_DISTRACTORS = 6  # tracks
"""The most distractors that are tracked at once."""
MIN_DISTRACTOR_CONFIDENCE = 0.5  # confidence
"""The confidence from which a mode that no track takes starts a distractor."""
DISTRACTOR_MARGIN = 0.15  # confidence
"""A mode counts for a distractor with at most this much more than the distractor has had."""
MIN_DISTRACTOR_RATIO = 1.5  # log ratio
"""While the target is not sure, a mode starts a distractor if a keyframe shows it this well."""
DISTRACTOR_COAST = 0.5  # s
"""How long a distractor is predicted without a mode."""
MIN_SEPARATION = 0.5  # sizes
"""Two things whose centres are closer are too mixed to be sized, learnt or tracked apart."""
MIN_SILHOUETTE_SEPARATION = 1.3  # sizes
"""With a closer distractor, CamShift's window would take in both, and its box is not used."""

# Keyframes

KEYFRAME_PATCH = 12  # px
"""The side of the patch in which a box is compared with a keyframe."""
MIN_KEYFRAME_DISTANCE = 0.9  # sides
"""How far the target must have been from a place for a keyframe to show the background there."""
KEYFRAME_REACH = 0.2, 1.5  # sides
"""How far a thing may have moved since a keyframe: while the target is seen, and at most."""
DISTRACTOR_SPEED = 2.0  # sides/s
"""The speed at which `KEYFRAME_REACH` grows while the target is unseen."""
PATCH_NOISE = 0.05  # share
"""The share of a patch's variance that even a true match leaves unexplained."""
MIN_RETURN_RESIDUAL = 0.4  # share
"""A smaller residual with a keyframe's background always counts against a returning mode."""

# The search for an unseen target

SIZE_MEMORY = 0.7  # share
"""The share of the remembered size that remains after each frame in which the target is sure."""
MAX_BRIEF_GAP = 4  # frames
"""After more misses, the target is sought at its remembered size: it shrinks as it is hidden."""
TILE_STRIDE = 0.8  # maps
"""The distance between the centres of two tiles."""
SEARCH_SPREAD = 0.25  # sides per frame
"""The speed at which the tiled region widens, beyond what the prediction's variance asks."""
SEARCH_SCALES = 1.0, 1.25, 1.0, 0.8  # factors
"""The sizes at which the target is sought in turn, since its distance may have changed."""
THUMBNAIL_TARGET = 8.0  # px
"""The target's size in the thumbnail that is searched for its colours."""
MAX_THUMBNAIL_AREA = 30_000  # px^2
"""The most pixels that the searched thumbnail has."""
