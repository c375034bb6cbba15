"""The tuning constants of objects in metres. A size is the root of a box's area, in metres."""

# Motion. The three models are the stationary, the cruising and the manoeuvring one, in that order.

MODEL_PRIOR = 0.2, 0.7, 0.1  # probability
"""The probability of each model for a new object, and after a switch between models."""
SWITCH_RATE = 0.5  # per s
"""How often an object draws its motion model anew from `MODEL_PRIOR`."""
VELOCITY_NOISE = 0.1, 0.7, 4.0  # m/s^1.5
"""Each model's process noise for the velocity."""
FIRST_SPEED = 0.1, 3.0, 10.0  # m/s
"""Each model's standard deviation for a new object's velocity."""
SURFACE_DRIFT = 0.15  # sizes/s^0.5
"""How fast the middle of the visible surface slides over the object, as the view of it changes."""

# Positions

MAX_DISPARITY = 0.25  # share
"""How far a sample is sought in the right image, as a share of the image's width."""
THICKNESS = 0.5  # share
"""Depths that differ by up to this share of a box's shorter side belong to one surface."""
MIN_SUPPORT = 0.1  # share
"""The share of a box's samples that a surface needs to be measured at all."""
INDEPENDENT_SAMPLES = 3.0  # samples
"""The mean depth of a surface is as exact as that of so many independent samples."""
DEPTH_SCALE_ERROR = 0.005  # share
"""The error of a depth that the calibration causes, and that therefore never averages out."""

# Scene flow

MIN_FLOW_CORRELATION = 0.8  # correlation
"""The correlation that a sample's patch must keep from one frame to the next."""
MIN_FLOW_SAMPLES = 3  # samples
"""The number of followed samples that gives a velocity."""
FLOW_REDUNDANCY = 4.0  # samples
"""So many neighbouring samples count as one, since their errors are not independent."""
STEP_NOISE = 0.12  # px
"""The standard deviation of an object's step across the image, however many samples agree."""
DEPTH_STEP_NOISE = 0.5  # share
"""The standard deviation of an object's step in depth, as a share of that of one depth sample."""
FALSE_VELOCITY_DENSITY = 1e-5  # per (m/s)^3
"""The density of scene flow that has followed something other than the object."""

# Which surface is the object's

DEPTH_GATE = 3.0  # standard deviations
"""A surface that is further than this from an object's predicted depth is not the object's."""
MAX_TRACK_SCORE = 1.0  # s
"""An estimate's score grows while its surface is the largest in the box, up to this limit."""
OCCLUDED_LOSS = 0.3  # factor
"""How fast the score falls while a nearer surface is larger, as a multiple of how fast it grows."""
TRANSPARENT_LOSS = 10.0  # factor
"""How fast the score falls while a farther surface is larger, which no occlusion explains."""
MAX_UNMEASURED = 3.0  # s
"""An estimate is dropped when its object's depth has not been measured for this long."""
