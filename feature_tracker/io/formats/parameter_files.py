"""Parameter files in the nodes' YAML format, for use without ROS."""

from collections.abc import Iterator
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.yaml_files import read_yaml

_SECTION = "ros__parameters"
_DEEPEST = 8


def read_parameters(path: Path, node: str, namespace: str = "") -> dict[str, object]:
    """Return the values for a node: those under wildcards, overlaid by those under its name.

    A plain mapping of names to values is accepted too.
    """
    document = read_yaml(path)
    sections = list(_sections(document, "", 0))
    if not sections:
        nested = [key for key, value in document.items() if isinstance(value, dict)]
        if nested:
            raise InputError(f"{path} has no '{_SECTION}:' under '{nested[0]}' (two underscores)")
        return {str(name): value for name, value in document.items()}
    general = [
        values for name, values in sections if name in ("/**", "/*", f"/{namespace.strip('/')}/**")
    ]
    own = [values for name, values in sections if name.rsplit("/", 1)[-1] == node]
    full_name = "/" + f"{namespace.strip('/')}/{node}".lstrip("/")
    own = [values for name, values in sections if name == full_name] or own
    if not general and not own and len(sections) == 1:
        own = [sections[0][1]]
    if len(own) > 1 or not (general or own):
        names = ", ".join(name for name, _ in sections)
        raise InputError(f"{path} must have one section for {node} or /**; it has {names}")
    merged: dict[str, object] = {}
    for values in [*general, *own]:
        section = values or {}
        if not isinstance(section, dict):
            raise InputError(f"{path}: '{_SECTION}' must hold 'name: value' lines")
        merged |= {str(name): value for name, value in section.items()}
    return merged


def _sections(tree: dict[object, object], prefix: str, depth: int) -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        if key == _SECTION:
            yield prefix or "/**", value
        elif isinstance(value, dict) and depth < _DEEPEST:
            yield from _sections(value, f"{prefix}/{str(key).strip('/')}", depth + 1)
