"""The tuning constants of the models of whole regions."""

# The correlation filter

MEMORY = 10  # views
"""The number of views on which the filter is trained."""
MIN_FIRST_VIEW_WEIGHT = 0.1  # share
"""The user's own box is the one label that cannot have drifted, so it keeps this much weight."""
FIRST_ITERATIONS = 25  # iterations
"""The steps of conjugate gradients on the first view."""
LATER_ITERATIONS = 2  # iterations
"""The steps of conjugate gradients after each later view."""
SHARED_POWER = 0.3  # share
"""The share of the preconditioner that is the mean over all channels."""
SUPPORT = 1.2  # target sides
"""The width and height of the filter."""
PEAK_WIDTH = 0.09  # target sizes
"""The standard deviation of the Gaussian response that the filter is trained to give."""
PENALTY_CENTRE = 1.0  # weight
"""The regularisation in the middle of the filter."""
PENALTY_EDGE = 10.0  # weight
"""The regularisation that is added at the target's edge."""

# Histograms

GREY_LEVELS_OF_JOINT = 32  # bins
"""The number of bins of the joint histogram, where the image is grey."""
SURROUND_GAP = 1.3  # sides
"""The surround begins outside this much of a box, since a target may stick out of its box."""
SURROUND_WIDTH = 1.2  # mean radii
"""The width of the ring around a box from which the surround's histogram is taken."""
UNSEEN_COLOUR = 1e-4  # share
"""The share that every colour has of the surround, so that a new colour is not the target's."""

# Finding a target unaided

MOST_FRAMES = 32  # frames
"""Kept for the median; with the side below, about 30 MB."""
LONGEST_SIDE = 640  # px
"""Of each of them."""
SMALLEST_REGION = 25  # px^2
"""Anything smaller is noise."""

# A plane's first view

VIEW_AREA = 320 * 240  # px^2
"""A larger surface is reduced to this, so that cost does not grow with it."""
VIEW_MARGIN = 32  # view px
"""Around the surface."""
VIEW_LEVELS = 3  # levels
"""Of the view's pyramid."""

# Registration to that view

SMALL_SCALE = 0.5  # px per view px
"""Below this a frame lacks the detail of the finest patches, and coarser ones are used."""
LEAST_CORRELATION = 0.8  # correlation
"""Of a matched patch."""
SEARCH_CORRELATION = 0.7  # correlation
"""Of a patch that votes in a search."""
RIGID_WARP_SIGMA = 0.003  # ratio
"""How far each entry of a patch's warp may change on a plane."""
BENDING_WARP_SIGMA = 0.03  # ratio
"""The same on a surface that bends."""
PRIOR_SIGMA = 4.0  # view px
"""Of the correction to a guessed homography."""
INLIER_PX = 1.5  # view px
"""By which a patch may miss the homography."""
LEAST_SIGMA = 0.05  # view px
"""Of any patch's position."""

# A figure's view and colours

FIGURE_LEVELS = 3  # levels
"""Of the view's pyramid."""
COLOUR_BITS = 4  # bits
"""Per channel, of the colour histograms."""
RIM_WIDTH = 1.8  # link widths
"""The surround's colours come from beyond this."""
CORE_WIDTH = 0.6  # link widths
"""The figure's come from within this."""
SURROUND_RATE = 0.3  # per frame
"""At which the surround's colours are renewed."""
SURROUND_ODDS = 1.9  # factor
"""In favour of the surround, for a colour that both have."""

# Depth images

PLAUSIBLE_DEPTHS = 0.03, 100.0  # m
"""Between which an image's median lies, if it is in metres."""
MIN_REGISTERED_DEPTH = 0.1  # m
"""The least distance at which a ray is sought in the depth image of another camera."""
DEPTH_RADIUS = 3  # samples
"""Of the grid around a point."""
DEPTH_SIGMA = 1.5  # samples
"""Of their weights."""
FEWEST_DEPTHS = 8  # samples
"""That give a depth."""
DEPTH_STEP = 0.05  # share
"""Of the depth: a sample that is further from the plane is on another surface."""

# The surfaces in a box

DEPTH_IMAGE_NOISE = 0.003  # 1/m
"""The standard deviation of a depth camera's inverse depth."""
DISPARITY_NOISE = 0.25  # px
"""The standard deviation of the disparity of one sample in a box."""
SURFACE_GRID = 5, 5  # samples
"""The columns and rows of the grid at which a box's depth is sampled."""
SURFACE_SPAN = 0.6, 0.6  # shares
"""The part of a box's width and height that the grid spans."""
SURFACE_SIGMA = 0.25  # share
"""The standard deviation of the samples' Gaussian weights about the middle of the box."""
SHARED_SAMPLE_WEIGHT = 0.1  # factor
"""The weight of a sample that also lies in another object's box."""

# Signatures of boxes

SIGNATURE_GRID = 6, 8, 3  # samples
"""Across, and down each band; then the bands."""
SIGNATURE_MIDDLE = 0.55, 0.85  # shares
"""Of a box's width and height, which are sampled."""
SIGNATURE_BINS = 16  # bins
"""Of each channel."""
SIGNATURE_TINT_GAIN = 6.0  # factor
"""Of chroma, which seldom fills its range."""
