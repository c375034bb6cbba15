"""The cues of the default point trackers. Each returns measurements, and accepts none itself.

`reference` aligns a track's first patch, which does not drift. `flow` and `adaptive` follow a point
from frame to frame where that patch no longer fits: the first for detected points, and the second
for user-specified points, which may lie on surfaces that bend.
"""
