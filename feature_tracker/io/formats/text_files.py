"""Text and YAML files, however an editor or a spreadsheet saved them."""

import codecs
import re
from collections.abc import Hashable
from pathlib import Path

import yaml

from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_TEXT_BYTES, MOST_YAML_BYTES

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """Return the file with plain newlines and spaces, and without a byte-order mark."""
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > most_bytes else file.read(most_bytes + 1)
        if max(path.stat().st_size, len(data)) > most_bytes:
            raise InputError(f"{path} is over the limit of {most_bytes >> 20} MiB for such a file")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is not valid {encoding}; save it as UTF-8") from error
        # Numbers and keys are ASCII, so the code page only matters to titles and comments, and
        # to joint names, which then match no skeleton and are refused.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file; export it as CSV or YAML")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return text.translate({0xFEFF: None, 0x200B: None, 0xA0: " ", 0x202F: " ", 0x2212: "-"})


class _Loader(yaml.SafeLoader):
    """Refuses repeated keys, of which PyYAML would silently keep the last."""

    def construct_mapping(
        self, node: yaml.MappingNode, deep: bool = False
    ) -> dict[Hashable, object]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                problem = f"the key '{key.value}' appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.add_multi_constructor(
    "tag:yaml.org,2002:opencv-", lambda loader, _, node: loader.construct_mapping(node, deep=True)
)


def read_yaml(path: Path) -> dict[object, object]:
    """Return a YAML file's top-level mapping. OpenCV's dialect and tabs are accepted."""
    text = re.sub(r"\A\s*%YAML[: ].*", "", read_text(path, MOST_YAML_BYTES)).expandtabs(4)
    text = re.sub(r"^( +data):\[", r"\1: [", text, flags=re.MULTILINE)  # as ORB-SLAM ships it
    try:
        documents = [item for item in yaml.load_all(text, _Loader) if item is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from error
    if len(documents) > 1 or not all(isinstance(item, dict) for item in documents):
        raise InputError(f"{path} must hold one YAML mapping of 'name: value' lines")
    return documents[0] if documents else {}
