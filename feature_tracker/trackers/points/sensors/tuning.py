"""The tuning constants of the other sensors, in pixels of the working scale."""

# Stereo

MIN_RIGHT_CORRELATION = 0.85  # correlation
"""The correlation that a patch must have once it is aligned in the right image."""
MAX_SEED_ERROR = 1.5  # px
"""How far along the epipolar curve an alignment may leave its start."""
NEW_WARP_SIGMA = 0.1  # per entry
"""How far a new match's warp may differ from a far point's."""
KNOWN_WARP_SIGMA = 0.03  # per entry
"""How far a match's warp may change in a frame."""
MATCH_VARIANCE_SHARE = 0.3  # share
"""The share of an alignment's variance that applies to a patch of the same moment, as measured on
rendered pairs. A real pair's further error shows in the distances from the curves, and is added."""
MIN_CURVE_SIGMA = 0.003  # px
"""No epipolar curve is taken as more exact than this."""
CURVE_MEMORY = 1000  # matches
"""The number of recent matches whose distances from their curves give the calibration's error."""
ALONG_CURVE = 2.0  # factor
"""The calibration's error along a curve, where it does not show, over that across the curve."""
CURVE_GATE = 1.0, 2.5  # px
"""A match may be three calibration errors from its curve, but that limit stays within these."""
SEARCH_INTERVAL = 2  # frames
"""Tracks that had no match in the last frame are sought once in so many frames."""
STEREO_SCORES = (1.0, 1.0, 2.0, 3.0, 3.5)  # birth score
"""What a corner that both cameras see gains as a new point, by how many of its sides agree."""
MIN_DISPARITY = 5.0  # standard deviations
"""With less disparity, a range's error is far from Gaussian, and there is no 3D point."""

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
"""The number of points on which a doubtful gyro's prediction is tried before a frame."""
MIN_GYRO_MATCHES = 15  # points
"""The gyro is compared with the tracks only if so many were seen in both frames."""
COMPARISON_INTERVAL = 0.09  # s
"""The time between comparisons of the gyro with the tracks, while they agree."""
GYRO_SCALE_ERROR = 0.02  # share
"""The share of a rotation that is wrong through the gyro's scale and its mount."""
GYRO_TIME_ERROR = 0.002  # s
"""The usual offset between the stamps of the gyro and of the images."""
GYRO_NOISE = 2e-4  # rad
"""The least error of a rotation."""
MATCH_REDUNDANCY = 10.0  # factor
"""The tracks hold this many times less information than if their errors were independent."""
AGREEMENT_SLACK = 0.002  # rad
"""The rotations of the gyro and of the tracks may always differ by this angle."""
AGREEMENT_SHARE = 0.12  # share
"""The two rotations may also differ by this share of the image's motion."""
SCATTER_SHARE = 0.01  # share
"""The tracks may also miss their epipolar lines by this share of the image's motion."""
DOUBT_RATE = 0.1  # per comparison
"""The rate at which the running share of disagreements follows the latest comparison."""
DOUBT_LIMITS = 0.45, 0.2  # share
"""The shares of disagreements above which the gyro is left out, and below which it is back."""
MAX_DOUBT = 0.6  # share
"""The cap on the share of disagreements, so that a mended gyro is used again within a second."""
MAX_GYRO_SILENCE = 0.5  # s
"""A gyro that gives no usable samples for longer is reported."""
