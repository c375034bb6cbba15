# The target of ~/target_pose in one image.

std_msgs/Header header  # the image's own stamp (s) and frame_id
bool is_requested       # a target has been asked for, though none may have been found yet
int64 id                # no unit: the target, or -1 while there is none
bool has_pose           # ~/target_pose has a message for this image
string text             # for people: what is followed, or what is waited for
