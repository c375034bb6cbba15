"""Tracks an articulated figure on a camera topic. `--show-args` lists the arguments."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch("figure")
