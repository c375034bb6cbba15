"""Tracks points in space with an RGB-D camera. `--show-args` lists the arguments."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch(
        "points", defaults={"image": "color/image_raw", "depth": "aligned_depth_to_color/image_raw"}
    )
