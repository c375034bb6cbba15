# One object in one image. Pixels are those of the input image.

uint8 NEW=0       # started in this image
uint8 TRACKED=1   # measured in this image
uint8 COASTING=2  # predicted, or followed on too little evidence to be called seen
uint8 LOST=3      # keeps its last box, and is still sought

uint64 id                   # no unit; never reused while the node runs
uint8 status                # no unit: one of the constants above
float32 quality             # no unit: 0 to 1
uint32 age                  # frames since the track began
float32[4] box              # px: left, top, width, height
float32[2] center           # px: x, y
float32[2] velocity         # px/s: of the centre
float32[4] covariance       # px^2: of the centre; xx, xy, yx, yy
float32[8] corners          # px: x, y of the box's corners clockwise from top left, or the plane's
NormalizedPoint normalized  # the centre, undistorted

# Filled by point_cloud, and otherwise empty.
float64[] homography        # px to px, row by row: from the first image to this one
float64[] corner_covariance # px^2, row by row: 8 x 8, of the corners
PointTracks points          # the points that make up the object
uint32[] motion_points      # no unit: the indices of those that the particle filter samples
