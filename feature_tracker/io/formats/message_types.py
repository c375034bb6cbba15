"""The types of messages that a bag library does not know by itself."""

from contextlib import suppress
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
    _register(types, "feature_tracker", own)
    _register(types, "vision_msgs", foreign_messages.definitions("vision_msgs"))
    return types


def types_with(kind: str, definition: str) -> Typestore | None:
    """Return types that include `kind`: by a bag's own definition of it, or else by ours.

    The bag's comes first, since the fields of detectors' messages differ between versions. ROS 2
    Humble stores no definitions in its SQLite bags. Returns None if neither has the type.
    """
    if definition:
        # Whatever a damaged definition raises in the parser, ours is the next thing to try.
        with suppress(Exception):
            types = get_typestore(Stores.EMPTY)
            types.register(get_types_from_msg(definition, kind))
            types.get_msgdef(kind)
            return types
    types, package = ros2_types(), kind.partition("/")[0]
    if kind not in types.types and package in foreign_messages.FIELDS:
        _register(types, package, foreign_messages.definitions(package))
    return types if kind in types.types else None


def _register(types: Typestore, package: str, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        types.register(get_types_from_msg(text, f"{package}/msg/{name}"))
