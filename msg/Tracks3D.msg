# What a second camera or depth adds to the tracks of one image, as parallel arrays. They hold the
# same tracks in the same order as the message on ~/tracks with this header. NaN means not known.

std_msgs/Header header  # the image's own stamp (s) and frame_id

uint64[] id                 # no unit
float32[] point             # m: x right, y down, z ahead, in the (left) optical frame
float64[] point_covariance  # m^2: 3 x 3, row by row

# The match in the right image. Most of its error is that of the left position.
float32[] right_position             # px: x, y
float32[] right_position_covariance  # px^2: xx, xy, yx, yy
float32[] right_normalized_position  # no unit: x/z, y/z in the right optical frame, undistorted
