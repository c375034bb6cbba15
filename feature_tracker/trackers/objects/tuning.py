"""The tuning constants of the object methods."""

# Targets

LARGEST_BOX = 4  # image sides
"""Of a box that is accepted."""

# The group

SAME_OBJECT_OVERLAP = 0.3  # intersection over union
"""With more, a detection is of an object that is already tracked."""
MOST_BUFFERED_BYTES = 2**28  # bytes
"""Of frames kept for late targets."""
STAMP_SLACK = 0.05  # s
"""By which a stamp may lie outside the buffer, since detectors round theirs."""
DEPTH_SHARE = 0.01  # share
"""Of an object's depth: its error, beside the spread of the pixels."""
