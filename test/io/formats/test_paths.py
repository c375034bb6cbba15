import pytest

import feature_tracker as ft
from feature_tracker.io.formats.paths import expanded
from feature_tracker.io.formats.skeletons import SHIPPED
from feature_tracker.trackers.figure.parameters import SKELETONS

CALIBRATION = "cam0: {intrinsics: [400, 400, 160, 120], resolution: [320, 240]}"


@pytest.fixture
def share(tmp_path, monkeypatch):
    """The share folder of an installed package, which is also the home folder."""
    index = tmp_path / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    (index / "robot").touch()
    (folder := tmp_path / "share/robot").mkdir()
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"/nowhere:{tmp_path}")
    monkeypatch.setenv("HOME", str(folder))
    return folder


@pytest.mark.parametrize(
    "text",
    [
        "~/my cam.yaml",
        "package://robot/my cam.yaml#cam0",
        "file://{}/my cam.yaml",
        "file://{}/my%20cam.yaml",
    ],
)
def test_a_file_is_found_in_every_spelling(share, text):
    (share / "my cam.yaml").write_text(CALIBRATION)
    assert ft.read_calibration(text.format(share)).left.matrix[0] == 400


def test_a_parameter_takes_those_spellings_too(share):
    (share / "stick.yaml").write_text((SHIPPED / "arm.yaml").read_text())
    tracker = ft.create("figure", skeleton="package://robot/stick.yaml")
    assert tracker.parameters.skeleton == str(share / "stick.yaml")


def test_a_missing_package_is_named(share):
    with pytest.raises(ft.InputError, match="no package 'robto'"):
        expanded("package://robto/a.yaml")


@pytest.mark.parametrize("text", ["", "a/b.yaml", "~no such user/a", "a%20b", "/a/../b"])
def test_a_plain_path_stays(text):
    assert expanded(text) == text


def test_the_shipped_skeletons_are_those_declared():
    assert {path.stem for path in SHIPPED.glob("*.yaml")} == set(SKELETONS)
