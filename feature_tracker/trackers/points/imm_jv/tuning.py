"""The tuning constants of `imm_jv`; more are one folder up."""

# The control input

FAST_MEMORY = 0.7  # share
"""Of its motion relative to the layer, which the fast model carries into the next frame."""

# The paper's matcher

TRACK_PATCH = 3  # px
"""Side of a track's patch."""
CORNER_WINDOW = 5  # px
"""Side of the window around a corner in which it is correlated."""
WIDEST_GATE = 100.0  # px
"""After a long gap, an unbounded gate would pair every track with every corner."""

# The default matcher

TWIN_DISTANCE = 2  # px
"""Given points that are predicted closer together may share a match."""
WIDTH_COST_SHARE = 0.75  # share
"""Of `miss_cost`, which the width of a track's gate may cost a match at most."""
