"""The tuning constants of a track's life."""

# Confirmation

CONFIRMING_HITS = 2  # frames
"""A found track must be measured so often before it is worth seeking when it goes missing."""
LONGEST_DETECTOR_GAP = 2.5  # s
"""Boxes that come further apart are single messages, and no running detector."""
CLASS_MEMORY = 100  # detections
"""The number of a track's latest detections that decide its class."""
