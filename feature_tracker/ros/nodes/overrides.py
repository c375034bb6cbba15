"""The parameters that a node was started with.

rcl decides their values. It does not say where each came from, so the command line is read for
that: to refuse a misspelt name only if it is addressed to this node, and to look beside a file.
"""

import sys
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from rclpy.node import Node

from feature_tracker.core.errors import TrackerError
from feature_tracker.core.parameters import Declaration
from feature_tracker.io.formats.parameter_files import Section, read_sections, sections_for
from feature_tracker.runtime.recipient import Recipient
from feature_tracker.runtime.settings import BUILT_INTO_ROS


def take_overrides(node: Node, known: Mapping[str, Declaration]) -> dict[str, object]:
    """Undeclare what a node has declared automatically from its overrides, and return its own."""
    values = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name.split(".")[0] not in BUILT_INTO_ROS:
            values[name] = parameter.value
            node.undeclare_parameter(name)

    def warn(text: str) -> None:
        node.get_logger().warning(text)

    recipient = Recipient(node.get_name(), node.get_namespace(), known, warn)
    addressed: set[str] = set()
    located: dict[str, object] = {}
    for file, sections in _sources(sys.argv):
        chosen = sections_for(sections, recipient.full_name)
        recipient.check_sections(sections, chosen, file)
        for section in chosen:
            addressed.update(() if section.is_shared else section.values)
            in_force = {k: v for k, v in section.values.items() if v and values.get(k) == v}
            located |= recipient.located(in_force, file)
    own = recipient.own(values, addressed)
    if foreign := values.keys() - own.keys():
        node.get_logger().info(f"parameters of other nodes: {', '.join(sorted(foreign)):.300}")
    return own | {name: value for name, value in located.items() if name in own}


def _sources(arguments: list[str]) -> list[tuple[Path, list[Section]]]:
    sources = []
    for flag, value in pairwise(arguments):
        if flag == "--params-file":
            try:
                sources.append((Path(value), read_sections(Path(value))))
            except TrackerError:
                continue  # rcl has read it, and is more lenient about repeated keys and size
        elif flag in ("-p", "--param"):
            node, _, name = value.partition(":=")[0].rpartition(":")
            if node:
                section = Section(f"/{node.lstrip('/')}", {name: None})
                sources.append((Path(f"{flag} {value}"), [section]))
    return sources
