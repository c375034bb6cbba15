# All objects in one image, in order of id.

std_msgs/Header header  # the image's own stamp (s) and frame_id
uint32 image_width      # px
uint32 image_height     # px
ObjectTrack[] objects
