"""Paths as ROS users write them: with `~`, `file://` or `package://`, or relative to a file."""

import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from feature_tracker.core.errors import InputError
from feature_tracker.core.parameters import Declaration

_PACKAGE_INDEX = "share/ament_index/resource_index/packages"


def expanded(text: str) -> str:
    """Return a plain path. One that is relative stays so."""
    if text.startswith("file://"):
        path = text.removeprefix("file://").removeprefix("localhost")
        text = path if os.path.exists(path) else unquote(path)
    elif text.startswith("package://"):
        package, _, inside = text.removeprefix("package://").partition("/")
        return os.path.join(_share_folder(package, text), inside.lstrip("/"))
    return text if "\0" in text else os.path.expanduser(text)


def expanded_path(text: str | os.PathLike[str]) -> Path:
    return Path(expanded(os.fspath(text)))


def with_plain_paths(
    values: Mapping[str, object], declared: Mapping[str, Declaration]
) -> dict[str, object]:
    """Return the values of parameters, with each one that names a file as a plain path."""
    return {
        name: expanded(os.fspath(value))
        if name in declared and declared[name].is_path and isinstance(value, str | os.PathLike)
        else value
        for name, value in values.items()
    }


def exists(text: str) -> bool:
    """Whether there is such a file or folder. `camchain.yaml#cam1` names a part of one."""
    return os.path.exists(text) or os.path.exists(text.rpartition("#")[0])


def _share_folder(package: str, text: str) -> str:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if os.path.isfile(os.path.join(prefix, _PACKAGE_INDEX, package)):
            return os.path.join(prefix, "share", package)
    raise InputError(f"{text}: there is no package '{package}'; source the workspace that has it")
