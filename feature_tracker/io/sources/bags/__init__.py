"""ROS 1 and ROS 2 bags, without ROS. The modules in here need the `bags` extra."""

from pathlib import Path

STORAGE_SUFFIXES = (".mcap", ".db3", ".bag")


def import_error(error: ImportError) -> str:
    return (
        f"bags need a package that is missing ({error.name}): install rosbags and mcap with pip, "
        "beside ROS in a virtual environment, as docs/install.md shows"
    )


def storage_suffix(file: Path) -> str:
    """Return a file's extension, less what compression and an unfinished recording add to it."""
    return Path(file.name.lower().removesuffix(".zstd").removesuffix(".active")).suffix
