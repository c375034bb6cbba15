"""The tuning constants of `imm_jv`; more are one folder up."""

# The paper's matcher

TRACK_PATCH = 3  # px
"""The side of a track's patch."""
CORNER_WINDOW = 5  # px
"""The side of the window around a corner in which a track's patch is correlated."""
MAX_GATE_RADIUS = 100.0  # px
"""After a long gap, an unbounded gate would pair every track with every corner."""
