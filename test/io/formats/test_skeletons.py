import pytest

import feature_tracker as ft
from feature_tracker.io.formats.skeletons import load_skeleton


def test_the_papers_skeleton_has_19_degrees_of_freedom():
    links = load_skeleton("human19").links
    assert 2 + sum((not link.rigid_with) + (not link.fixed_length) for link in links) == 19
    assert set(load_skeleton("human").joints) == set(load_skeleton("human19").joints)


def test_links_may_come_in_any_order(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "joints: [a, b, c]\nroot: a\nlinks: [{from: b, to: c, width: 0.2}, {from: a, to: b}]"
    )
    links = load_skeleton(str(tmp_path / "s.yaml")).links
    assert [(link.end, link.width) for link in links] == [("b", 0.06), ("c", 0.2)]


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ("{from: a, to: b}, {from: b, to: c}, {from: c, to: a}", "'c' to 'a' closes a cycle"),
        ("{from: b, to: c}, {from: c, to: b}", "b, c form a cycle"),
        ("{from: a, to: b}, {from: b, to: d}", "unknown joint 'd'"),
        ("{from: a, to: b}", "joints c have no chain"),
        ("{from: a, to: b}, {from: b, to: c, widht: 1}", "'widht'.*width"),
        ("{from: a, to: b}, {from: b, to: c, width: 12}", "width"),
    ],
)
def test_a_bad_skeleton_is_refused_by_name(tmp_path, links, words):
    (tmp_path / "s.yaml").write_text(f"joints: [a, b, c]\nroot: a\nlinks: [{links}]")
    with pytest.raises(ft.InputError, match=words):
        ft.create("figure", skeleton=str(tmp_path / "s.yaml"))
