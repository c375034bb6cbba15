# The objects whose position in metres is known, in order of id. The others are left out.

std_msgs/Header header  # the image's stamp (s); fixed_frame, or without one the image's frame_id
ObjectState[] objects
