"""Where frames come from: videos, image folders, bags, and ROS's image encodings."""
