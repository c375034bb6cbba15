"""The public interface as plain data, to hold against that of a release."""

import argparse
import ast
import dataclasses
import inspect
import json
from pathlib import Path

import feature_tracker as ft
from feature_tracker.cli.arguments import build_parser
from feature_tracker.ros.launch.arguments import rig_arguments, tracker_arguments
from feature_tracker.runtime.methods import METHODS
from feature_tracker.runtime.settings import KINDS
from feature_tracker.runtime.stream_parameters import ReplayParameters

ROOT = Path(__file__).parents[2]
RELEASES = sorted((ROOT / "test/released").glob("v*"))


def released(section):
    """Return the section's name and entry pairs, of every release."""
    files = (folder / "interface.json" for folder in RELEASES)
    return [item for file in files for item in json.loads(file.read_text())[section].items()]


def signature(function):
    """Return the arguments as they would be written, without their types."""
    arguments = inspect.signature(function).parameters.values()
    return [str(argument.replace(annotation=argument.empty)) for argument in arguments]


def assert_takes_the_same_calls(now, was):
    """Old arguments keep their places and defaults, and new ones are optional."""
    ordered = [argument for argument in was if not argument.startswith("**")]
    assert now[: len(ordered)] == ordered
    assert set(was) <= set(now)
    assert all("=" in argument or argument[0] == "*" for argument in now[len(ordered) :])


def exported(name):
    """Return an exported name's bases, its members, and the arguments that it is called with."""
    value = getattr(ft, name)
    if not inspect.isclass(value):
        return {"arguments": signature(value)}
    entry = {"bases": [base.__name__ for base in value.__mro__ if issubclass(base, ValueError)]}
    if value is ft.Status:
        entry["members"] = [f"{status.name}={status.value}" for status in value]
    elif dataclasses.is_dataclass(value):
        entry["arguments"] = signature(value)
        entry["members"] = [key for key in vars(value) if key[0] != "_" or key == "__len__"]
    return entry


def calls(method):
    tracker = ft.create(method)
    members = {name: getattr(tracker, name) for name in dir(tracker) if name[0] != "_"}
    return {name: signature(value) if callable(value) else [] for name, value in members.items()}


def declarations(owner):
    """Return the parameters of a method or a node."""
    nodes = {kind.node: kind.parameters for kind in KINDS.values()} | {"replay": ReplayParameters}
    return (METHODS[owner].parameters if owner in METHODS else nodes[owner]).declarations()


def flags(command):
    """Return, per flag or positional argument, how many values it takes and whether it repeats."""
    parser = build_parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    actions = (commands.choices[command] if command else parser)._actions
    return {
        name: f"{type(action).__name__.strip('_')} {action.nargs}"
        for action in actions
        for name in action.option_strings or [action.dest]
    }


def launch_arguments(file):
    """Return the defaults of a launch file's arguments. It is read, since wheels lack `launch`."""
    tree = ast.parse((ROOT / "launch" / file).read_text())
    (call,) = (node.value for node in ast.walk(tree) if isinstance(node, ast.Return))
    if call.func.id == "rig_launch":
        arguments = rig_arguments("rig.yaml")
    else:
        keywords = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        arguments = tracker_arguments(ast.literal_eval(call.args[0]), keywords.get("defaults"))
    return {name: argument.default for name, argument in arguments.items()}


def interface_lines(file):
    """Return the fields and constants of a .msg or .srv file, in order."""
    lines = (line.split("#")[0].split() for line in (ROOT / file).read_text().splitlines())
    return [" ".join(words) for words in lines if words]
