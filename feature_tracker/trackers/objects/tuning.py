"""The tuning constants that the object methods share."""

# Detections

MOST_BUFFERED_BYTES = 2**28  # bytes
"""Of frames kept for late targets."""
STAMP_SLACK = 0.05  # s
"""By which a stamp may lie outside the buffer, since detectors round theirs."""
RETURNING_UNLIKENESS = 0.2  # unlikeness
"""Up to which a detection may be of a lost object."""
SIGNATURE_RATE = 0.1  # share
"""Of a signature that each clear detection renews."""

# The group

SAME_OBJECT_OVERLAP = 0.3  # intersection over union
"""With more, a detection is of an object that is already tracked."""
AGREEING_OVERLAP = 0.6  # intersection over union
"""With less, the object's tracker starts again at the detection."""
RETURN_REACH = 1.5  # box lengths
"""From its last place, within which an object that was not seen may be detected again."""
LOOK_COST = 3.0  # overlap
"""That wholly different looks outweigh in the assignment."""
