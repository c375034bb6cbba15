"""What launch files import. Users copy those files, so these names stay in this module."""

from feature_tracker.ros.launch.descriptions import config_file, rig_launch, tracker_launch

__all__ = ["config_file", "rig_launch", "tracker_launch"]
