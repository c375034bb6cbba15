"""Rules of the source that no linter checks."""

import ast
import re
from pathlib import Path

import pytest

SOURCES = sorted((Path(__file__).parents[1] / "feature_tracker").rglob("*.py"))
TREES = {path: ast.parse(path.read_text("utf-8")) for path in SOURCES}
CAPITALS = {path: set(re.findall(r"\b[A-Z]\w+", path.read_text("utf-8"))) for path in SOURCES}
CLASSES = [
    node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
]


def assigned(node):
    """Return the attributes of `self` that are assigned anywhere under a node."""
    stores = (
        n for n in ast.walk(node) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)
    )
    return {store.attr for store in stores if ast.unparse(store.value) == "self"}


def declared(node):
    """Return a class's fields and properties, and the attributes that `__init__` makes."""
    names = set()
    for item in node.body:
        if isinstance(item, ast.FunctionDef):
            names |= assigned(item) if item.name == "__init__" else {item.name}
        elif isinstance(item, ast.AnnAssign) and node.decorator_list:
            names.add(item.target.id)
    bases = {ast.unparse(base).split("[")[0] for base in node.bases}
    return names.union(*(declared(base) for base in CLASSES if base.name in bases))


def test_all_attributes_are_made_in_init():
    late = [f"{node.name}.{name}" for node in CLASSES for name in assigned(node) - declared(node)]
    assert late == []


def test_every_class_says_what_it_is():
    assert [node.name for node in CLASSES if not ast.get_docstring(node)] == []


@pytest.mark.parametrize(
    "path",
    [path for path in SOURCES if path.name == "tuning.py"],
    ids=lambda path: path.parent.name,
)
def test_every_tuning_constant_has_a_unit_a_meaning_and_a_use(path):
    body, lines = TREES[path].body, path.read_text("utf-8").splitlines()
    others = set().union(*(words for source, words in CAPITALS.items() if source != path))
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.Assign):
            name = node.targets[0].id
            assert "  # " in lines[node.end_lineno - 1], name
            assert isinstance(following, ast.Expr), name
            assert name in others, name
