"""Odometry and TF from a stereo pair (`right:=`) or an RGB-D camera (`depth:=`).

`--show-args` lists the arguments.
"""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch("odometry")
