"""The types of messages that a bag library does not know by itself."""

from functools import cache
from pathlib import Path

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from feature_tracker.io.formats import foreign_messages

DEFINITIONS = Path(__file__).parent / "definitions"


@cache
def ros2_types() -> Typestore:
    """Return the standard types, with this package's own and those of vision_msgs."""
    own = {file.stem: file.read_text(encoding="utf-8") for file in DEFINITIONS.glob("*.msg")}
    types = get_typestore(Stores.ROS2_JAZZY)
    detections = foreign_messages.definitions("vision_msgs")
    for package, texts in ("feature_tracker", own), ("vision_msgs", detections):
        for name, text in texts.items():
            types.register(get_types_from_msg(text, f"{package}/msg/{name}"))
    return types
