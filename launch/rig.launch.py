"""One tracker per camera, each in the camera's namespace, from one file like config/rig.yaml."""

from feature_tracker.ros.launching import rig_launch


def generate_launch_description():
    return rig_launch()
