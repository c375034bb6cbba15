"""ROS parameter files: their sections, and which of those a node gets by rcl's rules."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.yaml_files import read_yaml

_SECTION = "ros__parameters"
_DEEPEST = 32
_LIKENESS = 0.8


@dataclass(frozen=True)
class Section:
    """Values, and the name of the nodes that they are for. A plain mapping has no name."""

    name: str
    values: dict[str, object]

    @property
    def node(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def is_shared(self) -> bool:
        """Whether it is for nodes of any name, and so may hold parameters of others."""
        return self.node in ("*", "**")

    def matches(self, full_name: str) -> bool:
        """`*` stands for one part of the name, and `**` for any number, or none."""
        parts, reached = full_name.split("/"), {0}
        for token in (self.name or "/**").split("/"):
            if token == "**":
                reached = set(range(min(reached), len(parts) + 1)) if reached else reached
            else:
                reached = {k + 1 for k in reached if k < len(parts) and token in ("*", parts[k])}
        return len(parts) in reached


def read_sections(path: Path) -> list[Section]:
    """Return them in the file's order, in which later ones win."""
    document = read_yaml(path)
    merged: dict[str, dict[str, object]] = {}
    for name, values in _sections(document, "", 0):
        if not isinstance(values := values or {}, dict):
            raise InputError(f"{path}: '{_SECTION}' must hold 'name: value' lines")
        merged.setdefault(name, {}).update(_flattened(values, ""))
    if not merged:
        for key in (key for key, value in document.items() if isinstance(value, dict)):
            raise InputError(f"{path} has no '{_SECTION}:' under '{key}' (two underscores)")
        return [Section("", dict(_flattened(document, "")))]
    # To rcl, `a` and `/a` are two sections, each with its own place in the order.
    return [Section(f"/{name.strip('/')}", values) for name, values in merged.items()]


def sections_for(sections: list[Section], full_name: str) -> list[Section]:
    return [section for section in sections if section.matches(full_name)]


def sections_without_namespace(sections: list[Section], node: str, path: Path) -> list[Section]:
    """Return those for a program that is no node: it takes the one namespace that names `node`."""
    named = [section for section in sections if section.node == node]
    exact = [section.name for section in named if "*" not in section.name]
    if not sections_for(named, f"/{node}") and len(exact or named) == 1:
        return sections_for(sections, (exact or [named[0].name])[0])
    chosen = sections_for(sections, f"/{node}") or sections * (len(sections) == 1)
    if not chosen or (named and not sections_for(named, f"/{node}")):
        names = ", ".join(section.name for section in sections)
        raise InputError(f"{path} must have one section for {node} or /**; it has {names:.300}")
    return chosen


def read_parameters(path: Path, node: str) -> dict[str, object]:
    """Return all values that a file has for a node of this name, in whichever namespace."""
    sections = sections_without_namespace(read_sections(path), node, path)
    return {name: value for section in sections for name, value in section.values.items()}


def near_miss(name: str, known: Mapping[str, object] | list[str]) -> str | None:
    """Return the known name of which `name` seems to be a misspelling."""
    return next(iter(difflib.get_close_matches(name[:100].lower(), known, 1, _LIKENESS)), None)


def _sections(tree: dict[object, object], prefix: str, depth: int) -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        if key == _SECTION:
            yield prefix or "/**", value
        elif isinstance(value, dict) and depth < _DEEPEST:
            name = f"{prefix.rstrip('/')}/{str(key).strip('/')}" if prefix else str(key)
            yield from _sections(value, name, depth + 1)


def _flattened(values: dict[object, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
