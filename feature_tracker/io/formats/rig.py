"""Rig files: several cameras, each with the parameters of its tracker."""

import re
from dataclasses import dataclass
from pathlib import Path

from feature_tracker.core.errors import InputError, suggest
from feature_tracker.io.formats.yaml_files import read_yaml


@dataclass(frozen=True)
class RigCamera:
    """One camera's topics, and the parameters of its tracker."""

    name: str
    image: str
    camera_info: str
    parameters: dict[str, object]


def read_rig(path: Path) -> list[RigCamera]:
    document = read_yaml(path)
    for key in document.keys() - {"defaults", "cameras"}:
        raise InputError(
            f"{path}: unknown key '{key}'; {suggest(str(key), ['defaults', 'cameras'])}"
        )
    defaults, cameras = document.get("defaults") or {}, document.get("cameras")
    if not isinstance(cameras, dict) or not cameras:
        raise InputError(f"{path} needs 'cameras:', with a section for each")
    rig = []
    for name, own in cameras.items():
        if not re.fullmatch(r"(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*", str(name), re.ASCII):
            raise InputError(
                f"{path}: '{name}' is no namespace; use letters, digits and underscores"
            )
        if not isinstance(defaults, dict) or not isinstance(own or {}, dict):
            raise InputError(f"{path}: 'defaults' and '{name}' must hold 'name: value' lines")
        values = {str(key): value for key, value in (defaults | (own or {})).items()}
        image, info = str(values.pop("image", "image")), str(values.pop("camera_info", ""))
        rig.append(RigCamera(name, image, info, values))
    return rig
