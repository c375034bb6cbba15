"""Messages that name the command's flags, as a user of a node or a launch file needs them."""

import re

_ARGUMENTS = {
    "topic": "topic",
    "right": "right_topic",
    "depth": "depth_topic",
    "imu": "imu_topic",
    "fps": "fps",
    "calibration": "calibration",
}
_FLAG = re.compile(rf"(?<!\S)--({'|'.join(_ARGUMENTS)})\b(?: (FILE))?")


def with_launch_arguments(text: str) -> str:
    """Return the text with, for example, `imu_topic:=` in place of `--imu`."""
    return _FLAG.sub(lambda flag: f"{_ARGUMENTS[flag[1]]}:={flag[2] or ''}", text)
