"""YAML files, read strictly and within limits."""

import re
from collections.abc import Hashable
from pathlib import Path

import yaml

from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_YAML_BYTES, MOST_YAML_VALUES
from feature_tracker.io.formats.text_files import read_text

_CHARACTERS_PER_VALUE = 64
_LONGEST_NUMBER = 400
_OPENCV_KEY = re.compile(
    r"(^ *[A-Za-z_][\w.-]* ?|[{,] *[A-Za-z_]\w*(?=:[-+.\d\[])):(?=\S)", re.MULTILINE
)
_DATA_KEY = re.compile(r"(^ +data):(?=\[)", re.MULTILINE)


class _TooLargeError(Exception):
    """The document is over the limit of values."""


class _Loader(yaml.SafeLoader):
    """Counts values as if aliases were written out, since a few lines of them can mean billions.

    It also refuses repeated keys, of which PyYAML would silently keep the last.
    """

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._count = 0
        self._sizes: dict[int, int] = {}

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        before, is_alias = self._count, self.check_event(yaml.AliasEvent)
        node = super().compose_node(parent, index)
        if is_alias:  # one without a size yet lies inside its own anchor, and has no end
            self._count += self._sizes.get(id(node), MOST_YAML_VALUES + 1)
        else:
            text = node.value if isinstance(node, yaml.ScalarNode) else ""
            self._count += 1 + len(text) // _CHARACTERS_PER_VALUE
            self._sizes[id(node)] = self._count - before
            if len(text) > _LONGEST_NUMBER and node and node.tag.endswith((":int", ":float")):
                raise ValueError(f"a number has {len(text)} digits")
        if self._count > MOST_YAML_VALUES:
            raise _TooLargeError
        return node

    def construct_mapping(
        self, node: yaml.MappingNode, deep: bool = False
    ) -> dict[Hashable, object]:
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                problem = f"the key '{key.value:.60}' appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_multi_constructor(
    "tag:yaml.org,2002:opencv-", lambda loader, _, node: loader.construct_mapping(node, deep=True)
)


def read_yaml(path: Path) -> dict[object, object]:
    """Return a YAML file's top-level mapping. OpenCV's dialect and tabs are accepted."""
    text, is_opencv = re.subn(
        r"\A((?:\s|#.*\n)*)%YAML[: ].*", r"\1", read_text(path, MOST_YAML_BYTES)
    )
    # OpenCV needs no space after a key, and ORB-SLAM ships files without one.
    text = (_OPENCV_KEY if is_opencv else _DATA_KEY).sub(r"\1: ", text.expandtabs(4))
    try:
        documents = [item for item in yaml.load_all(text + "\n", _Loader) if item is not None]
    except _TooLargeError:
        raise InputError(
            f"{path} is over the limit of {MOST_YAML_VALUES} values, with its aliases written out"
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        if "tag:yaml.org,2002:python/" in str(error.problem):
            raise InputError(f"{path}{line}: Python objects are not read; save lists") from error
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from error
    except Exception as error:  # a tag that does not fit its value raises almost anything
        raise InputError(
            f"{path} is not valid YAML: {' '.join(str(error).split()):.200}"
        ) from error
    if len(documents) > 1 or not all(isinstance(item, dict) for item in documents):
        raise InputError(f"{path} must hold one YAML mapping of 'name: value' lines")
    return documents[0] if documents else {}
