# What a detector found in one image.

std_msgs/Header header  # the stamp (s) of that image; zero means the latest
Box[] boxes
