"""The tuning constants that the object methods share."""

# The box filter. A size is the root of a box's area.

SWITCH_RATE = 1.0  # per s
"""How often an object draws its motion model anew from the models' priors."""
RATE_MEMORY = 8.0, 3.0, 1.5  # s
"""The time in which the rates across, down and of the size fade to a third, if not measured."""
LOG_SIDES = 0.0, 11.0  # log px
"""The range of the log of a box's width and height."""
FLOW_NOISE = 0.1, 0.1, 0.15  # sizes/s
"""The standard deviations of the rates that median flow measures, if all its points agree."""
MIN_FLOW_NOISE = 0.1  # px
"""The standard deviation that is added to that of the step that median flow measures."""
FLOW_REACH = 2.0  # standard deviations
"""How far from the predicted step the flow is sought."""
FLOW_GATE = 16.0  # chi-square
"""Flow with a larger innovation has followed something else, and is ignored."""
BACKGROUND_FLOW_ODDS = 0.3  # odds
"""The prior odds that the flow in a box has followed the background, and not the object."""
MIN_FLOW_SUPPORT = 0.15  # share
"""The share of a box's points that must agree for its flow to be used."""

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
