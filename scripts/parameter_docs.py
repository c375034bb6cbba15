"""Prints docs/parameters.md from the declarations."""

from feature_tracker.cli.parameters import table
from feature_tracker.runtime.methods import METHODS, methods_for
from feature_tracker.runtime.settings import KINDS
from feature_tracker.runtime.stream_parameters import ReplayParameters, StreamParameters

INTRODUCTION = """# Parameters

The same names serve in `ft.create`, in parameter files, after `-p` and as ROS parameters. `method`
and `preset` (`default` or `paper`) choose among the tables below. "Paper" is the value under that
preset, where it differs, and a value that you set overrides either. Live ones can change while
tracking. The library takes only a method's own; the rest are for the nodes and the command."""


def sections():
    common = StreamParameters.declarations()
    yield "All tracker nodes", common
    for kind, described in KINDS.items():
        own = described.parameters.declarations()
        yield f"The {described.node} node", {k: v for k, v in own.items() if k not in common}
        methods = {name: METHODS[name].parameters.declarations() for name in methods_for(kind)}
        first, *others = methods.values()
        shared = {k: v for k, v in first.items() if others and all(v == o.get(k) for o in others)}
        if shared:
            yield f"All methods of {described.node}", shared
        for name, declared in methods.items():
            yield name, {k: v for k, v in declared.items() if k not in shared}
    yield "The replay node", ReplayParameters.declarations()


if __name__ == "__main__":
    print(INTRODUCTION)
    for title, declarations in sections():
        print(f"\n## {title}\n\n{table(declarations)}")
