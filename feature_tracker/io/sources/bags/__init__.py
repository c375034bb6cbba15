"""ROS 1 and ROS 2 bags, without ROS. The modules in here need the `bags` extra."""

STORAGE_SUFFIXES = (".mcap", ".db3", ".bag")


def import_error(error: ImportError) -> str:
    return f"bags need a package that is missing ({error.name}); run: pip install rosbags mcap"
