"""`feature-tracker parameters`: the declarations as a Markdown table, which the docs embed."""

import argparse

from feature_tracker.core.parameters import Declaration
from feature_tracker.runtime.methods import find_method


def run(options: argparse.Namespace) -> None:
    print(table(find_method(options.method).parameters.declarations()))


def table(declarations: dict[str, Declaration]) -> str:
    lines = ["| Name | Default | Paper | Allowed | Live | Meaning |", "|---|---|---|---|---|---|"]
    for name, item in declarations.items():
        allowed = item.allowed.removeprefix("a number from ").removeprefix("a whole number from ")
        paper = "" if item.paper is None else _shown(item.paper)
        live = "yes" if item.live else ""
        cells = f"`{name}`", _shown(item.default), paper, allowed.removeprefix("one of "), live
        lines.append(f"| {' | '.join(cells)} | {item.help} |")
    return "\n".join(lines)


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
