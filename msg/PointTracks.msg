# The points of one image, as parallel arrays in order of id. With N tracks, an array holds N, 2 N
# or 4 N values: track i has id[i], position[2 i] and position[2 i + 1], and so on.
# Pixels are those of the input image; the centre of its top-left pixel is (0, 0).

uint8 NEW=0       # found or given in this image
uint8 TRACKED=1   # measured in this image
uint8 COASTING=2  # predicted only
uint8 LOST=3      # given up; the id will not appear again

std_msgs/Header header         # the image's own stamp (s) and frame_id

uint64[] id                    # no unit; never reused while the node runs
float32[] position             # px: x, y
float32[] velocity             # px/s: vx, vy
float32[] position_covariance  # px^2: xx, xy, yx, yy
float32[] quality              # no unit: 0 to 1, higher means a smaller expected error
uint32[] age                   # frames since the track began
uint8[] status                 # no unit: one of the constants above
float32[] tqi                  # no unit: squared normalised innovations, summed over the track's life

# Undistorted normalised coordinates (x/z, y/z in the optical frame). The arrays are always full;
# without a calibration, or outside the lens model, a track's values are zero and not valid.
bool[] normalized_valid          # no unit
float32[] normalized_position    # no unit: x/z, y/z
float32[] normalized_velocity    # 1/s
float32[] normalized_covariance  # no unit: xx, xy, yx, yy
