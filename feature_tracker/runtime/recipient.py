"""What a node takes from parameters that may be meant for a whole robot."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from feature_tracker.core.parameters import Declaration
from feature_tracker.io.formats import paths
from feature_tracker.io.formats.parameter_files import (
    Section,
    near_miss,
    read_sections,
    sections_for,
    sections_without_namespace,
)
from feature_tracker.runtime.settings import BUILT_INTO_ROS


@dataclass(frozen=True)
class Recipient:
    """A node, or with no namespace the command in its place, and the parameters that it has."""

    node: str
    namespace: str | None
    known: Mapping[str, Declaration]
    warn: Callable[[str], None]

    @property
    def full_name(self) -> str:
        return f"{(self.namespace or '').rstrip('/')}/{self.node}"

    def read(self, file: Path) -> dict[str, object]:
        """Return the values of a file that was given to this recipient alone."""
        sections = read_sections(file)
        if self.namespace is None:
            chosen = sections_without_namespace(sections, self.node, file)
        else:
            chosen = self._with_bare_name(sections, file)
            if not chosen:
                self.warn(f"{file} has no section for {self.full_name}, so none of it is used")
        self.check_sections(sections, chosen, file)
        values = {name: value for section in chosen for name, value in section.values.items()}
        addressed = {name for section in chosen if not section.is_shared for name in section.values}
        return self.located(self.own(values, addressed), file)

    def own(self, values: Mapping[str, object], addressed: Collection[str]) -> dict[str, object]:
        """Leave out other nodes' parameters. Unknown `addressed` ones stay, to be refused."""
        kept = {}
        for name, value in values.items():
            if name in self.known or name in addressed or name.split(".")[0] in BUILT_INTO_ROS:
                kept[name] = value
            elif meant := near_miss(name, self.known):
                self.warn(f"the parameter '{name}' is ignored; did you mean '{meant}'?")
        return kept

    def located(self, values: Mapping[str, object], file: Path) -> dict[str, object]:
        """Look for what relative paths name in the current folder, and then beside their file."""
        found = dict(values)
        for name, value in values.items():
            item = self.known.get(name)
            if not (item and item.is_path and isinstance(value, str)):
                continue
            here = paths.expanded(value)
            beside = str(file.absolute().parent / here)
            if value in ("", *item.shipped) or not paths.exists(beside):
                continue
            if not paths.exists(here):
                found[name] = beside
            elif os.path.realpath(here) != os.path.realpath(beside):
                self.warn(f"{name} is {os.path.abspath(here)}, and not the one beside {file}")
        return found

    def check_sections(self, sections: list[Section], chosen: list[Section], file: Path) -> None:
        """Warn where a file seems to say something else than its author meant."""
        named: dict[str, object] = {}
        for section in chosen:
            if not section.is_shared:
                named |= section.values
                continue
            for name in named.keys() & section.values.keys():
                if named[name] != section.values[name]:
                    self.warn(f"{file}: {name} is that of {section.name}, since later sections win")
        if all(section.is_shared for section in chosen):
            for section in sections:
                if near_miss(section.node, [self.node]):
                    self.warn(f"{file}: {section.name} is ignored; this is {self.full_name}")

    def _with_bare_name(self, sections: list[Section], file: Path) -> list[Section]:
        """To rcl a bare name is a node outside any namespace; version 1 of our files means any."""
        chosen = sections_for(sections, self.full_name)
        bare = [section for section in sections if section.name == f"/{self.node}"]
        if not bare or not all(section.is_shared for section in chosen):
            return chosen
        self.warn(
            f"{file}: '{self.node}:' is used for {self.full_name}, which ROS itself would not do; "
            f"write '/**/{self.node}:'"
        )
        return chosen + bare
