from pathlib import Path

import pytest

from feature_tracker import InputError
from feature_tracker.io.formats.rig import RigCamera, read_rig


def test_cameras_inherit_the_defaults():
    left, _ = read_rig(Path(__file__).parents[3] / "config/rig.yaml")
    assert left == RigCamera("left", "/left/image_raw", "", {"method": "imm_jv", "max_tracks": 150})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("camera: {a: {}}", "unknown key 'camera'.*cameras"),
        ("cameras: [a, b]", "needs 'cameras:'"),
        ("cameras: {front left: {}}", "'front left' is no namespace"),
        ("cameras: {a: /a/image}", "'name: value'"),
    ],
)
def test_a_bad_rig_is_refused(tmp_path, text, words):
    (tmp_path / "rig.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_rig(tmp_path / "rig.yaml")
