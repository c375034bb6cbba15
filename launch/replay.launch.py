"""Plays a video, an image folder or a bag into the tracker that `method` names."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch(None, defaults={"input": None, "use_sim_time": "true"})
