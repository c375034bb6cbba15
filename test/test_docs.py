import re
import runpy
from pathlib import Path

import pytest

from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.skeletons import load_skeleton
from feature_tracker.runtime.settings import KINDS, Settings

ROOT = Path(__file__).parents[1]


def test_the_parameter_tables_are_current(capsys):
    runpy.run_path(str(ROOT / "scripts/parameter_docs.py"), run_name="__main__")
    assert capsys.readouterr().out == (ROOT / "docs/parameters.md").read_text("utf-8")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in file.read_text("utf-8").lower()


def test_the_example_skeleton_loads(tmp_path):
    (text,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/files.md").read_text("utf-8"), re.S)
    (tmp_path / "s.yaml").write_text(text)
    assert load_skeleton(str(tmp_path / "s.yaml")).tree_order == ["cab", "boom", "stick", "bucket"]


@pytest.mark.parametrize(
    ("kind", "file", "values"),
    [
        *((name, kind.node, {}) for name, kind in KINDS.items()),
        ("object", "multi_object", {"method": "multi_object"}),
    ],
)
def test_values_that_a_config_file_comments_out_are_the_defaults(kind, file, values, tmp_path):
    node = KINDS[kind].node
    text = (ROOT / f"config/{file}.yaml").read_text()
    (tmp_path / "all.yaml").write_text(re.sub(r'(?m)^    # (\w+: ("|\S+$))', r"    \1", text))
    given = Settings.resolve(KINDS[kind], read_parameters(tmp_path / "all.yaml", node))
    usual = Settings.resolve(KINDS[kind], values)
    assert (vars(given.tracker), vars(given.stream)) == (vars(usual.tracker), vars(usual.stream))
