"""The tuning constants of the other sensors, in pixels of the working scale."""

# Stereo

RIGHT_CORRELATION = 0.85  # correlation
"""Of an aligned right patch."""
SEEDED_LOSS = 0.08  # correlation
"""A match from the track's past may be this much worse than the last."""
SEED_REACH = 1.5  # px
"""Along the curve, by which alignment may leave its start."""
NEW_WARP = 0.1  # per entry
"""How far a new match's warp may differ from a far point's."""
KNOWN_WARP = 0.03  # per entry
"""How far it may change in a frame."""
MATCH_VARIANCE_SHARE = 0.3  # share
"""Of an alignment's variance, which allows for a view that has aged; measured on rendered pairs.
What a real pair has beyond that shows in the distances from the curves, and is added."""
LEAST_CURVE_SIGMA = 0.003  # px
"""Of the calibration: no epipolar curve is taken as more exact."""
CURVE_MEMORY = 1000  # matches
"""From whose distances from their curves that error is taken."""
ALONG_CURVE = 2.0  # factor
"""Of that error, along the curve, where a wrong vergence or focal length does not show."""
CURVE_GATE = 1.0, 2.5  # px
"""Between these lies the limit of three such errors, for that distance."""
EAGER_SEARCHES = 2  # frames
"""In each of which a point without a match is sought along its curve."""
SEARCH_PAUSE = 3  # frames
"""From one search to the next, after those."""
FEWEST_SIDES = 2  # patches
"""Of the four around a new match, which must agree with it."""
BIRTH_MERITS = (1.0, 1.0, 2.0, 3.0, 3.5)  # merit
"""Of a corner that both cameras see, by the number of sides that agree."""
LEAST_DISPARITY = 5.0  # standard deviations
"""With less, a range's error is far from Gaussian, and there is no 3D point."""

# Depth

DEPTH_SCORE = 2.5  # birth score
"""What a corner gains as a new point by lying on one surface of known depth."""
MAX_STRIDE = 4  # px
"""The widest spacing of the samples around a fast point, if the depth is of another moment."""
SAME_SURFACE = 0.06  # share
"""Depths that differ by less than this share are of one surface."""
DEPTH_MEMORY = 0.15  # s
"""How long a track holds to its last depth against the depth image."""

# The gyro

GYRO_PROBES = 20  # points
"""That try its prediction before each frame."""
PROBE_CORRELATION = 0.85  # correlation
"""Of a probe that is found."""
PROBE_SHARE = 0.6  # share
"""With so many found at once, the frame is not also tried without the gyro."""
PROBE_MARGIN = 0.15  # share
"""Of the probes, by which it may fall short if it last agreed, and must lead if it did not."""
DISAGREEMENT_COST = 4  # agreements
"""That one disagreement cancels. With so many left, the gyro still counts as having agreed."""
MOST_CREDIT = 10  # agreements
"""That can be saved up."""
JUDGING_INTERVAL = 0.09  # s
"""Between comparisons of its rotation with the tracks', while they agree."""
GYRO_SCALE_ERROR = 0.02  # share
"""Of a rotation, from the gyro's scale and the mount."""
GYRO_TIME_ERROR = 0.002  # s
"""Between the stamps of the gyro and the images."""
GYRO_NOISE = 2e-4  # rad
"""The least error of a rotation."""
MATCH_REDUNDANCY = 10.0  # factor
"""By which matches say less than if their errors were independent."""
AGREEMENT_SLACK = 0.002  # rad
"""By which the two rotations may always differ."""
AGREEMENT_SHARE = 0.12  # share
"""Of the image's motion, by which they may differ beyond that."""
SCATTER_SHARE = 0.01  # share
"""Of that motion, by which the tracks may miss their epipolar lines beyond the slack."""
DOUBT_RATE = 0.1  # per comparison
"""At which the share of disagreements follows the latest."""
DOUBT_LIMITS = 0.45, 0.2  # share
"""Above the first, the gyro is left out; below the second, it is taken again."""
MOST_DOUBT = 0.6  # share
"""So that a gyro which has long been wrong is back after a second of being right."""
GYRO_PATIENCE = 0.5  # s
"""Without usable samples, after which that is reported."""
MIN_GYRO_MATCHES = 15  # points
"""The gyro is compared with the tracks only if so many were seen in both frames."""
