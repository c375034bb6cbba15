"""Tracks points in space with a stereo pair. `--show-args` lists the arguments."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch(
        "points", defaults={"image": "left/image_raw", "right": "right/image_raw"}
    )
