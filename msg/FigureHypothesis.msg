# One pose that a figure may have.

float32 weight       # no unit: the weights of a figure sum to 1
float32[] positions  # px: x, y of each joint, in the order of FigureTrack.joints
