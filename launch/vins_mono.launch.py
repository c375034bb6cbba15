"""The point tracker as the front end of VINS-Mono. `--show-args` lists the arguments."""

from feature_tracker.ros.launching import tracker_launch


def generate_launch_description():
    return tracker_launch(
        "points",
        defaults={"image": "/cam0/image_raw"},
        parameters={"vins": "mono"},
        remappings={
            "~/vins/feature": "/feature_tracker/feature",
            "~/vins/restart": "/feature_tracker/restart",
        },
    )
