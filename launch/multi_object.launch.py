"""Tracks all that a detector finds, at the camera's rate. `--show-args` lists the arguments."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch(
        "object",
        defaults={"detections": "detections"},
        parameters={"method": "multi_object"},
        config="multi_object.yaml",
    )
