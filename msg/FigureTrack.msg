# An articulated figure in one image. Until a figure is given, it is LOST and has no joints.

uint8 NEW=0       # started in this image
uint8 TRACKED=1   # measured in this image
uint8 COASTING=2  # predicted only
uint8 LOST=3      # keeps its last pose

std_msgs/Header header         # the image's own stamp (s) and frame_id
uint8 status                   # no unit: one of the constants above
float32 quality                # no unit: 0 to 1
uint32 age                     # frames since the track began
Joint[] joints                 # in the skeleton file's order
FigureHypothesis[] hypotheses  # the reported pose first
