import pytest

from feature_tracker.core.errors import InputError, ParameterError
from feature_tracker.runtime.recipient import Recipient
from feature_tracker.runtime.settings import FIGURE, POINTS, Settings


def sections(**tracks):
    return "".join(f"'{k}':\n  ros__parameters: {{max_tracks: {v}}}\n" for k, v in tracks.items())


@pytest.fixture
def read(tmp_path):
    def read(text, namespace, kind=POINTS):
        (file := tmp_path / "robot.yaml").write_text(text)
        warnings = []
        values = Recipient(kind.node, namespace, kind.declarations(), warnings.append).read(file)
        return values, " ".join(warnings)

    return read


@pytest.mark.parametrize(
    ("names", "namespace", "value", "warning"),
    [
        (["/left/point_tracker"], "/right", None, "/left/point_tracker is ignored"),
        (["/left/point_tracker", "/right/point_tracker"], "/right", 1, ""),
        (["/robot/**", "/other"], "/robot/left", 0, ""),
        (["/other", "/*/*"], "/left", 1, ""),
        (["/**/point_tracker", "/other"], "/a/b", 0, ""),
        (["/**", "/point_trakcer"], "/", 0, "/point_trakcer is ignored; this is /point_tracker"),
        (["/**", "/object_tracker"], "/", 0, ""),
        (["/other"], "/", None, "no section for /point_tracker"),
        (["/point_tracker", "/**"], "/", 1, "later sections win"),
        (["/**", "point_tracker"], "/robot", 1, "write '/**/point_tracker:'"),
        (["/robot/point_tracker", "point_tracker"], "/robot", 0, ""),
        (["/robot/**", "/other", "/robot/point_tracker"], None, 2, ""),
        (["/my_node"], None, 0, ""),
    ],
)
def test_which_section_counts(read, names, namespace, value, warning):
    values, warned = read(sections(**{name: k for k, name in enumerate(names)}), namespace)
    assert values.get("max_tracks") == value
    assert warning in warned if warning else not warned


def test_the_command_cannot_choose_between_two_cameras(read):
    with pytest.raises(InputError, match="one section for point_tracker"):
        read(sections(**{"/**": 1, "/left/point_tracker": 2, "/right/point_tracker": 3}), None)


@pytest.mark.parametrize("namespace", [None, "/"])
def test_only_what_is_addressed_to_the_node_is_refused(read, namespace):
    section = ":\n  ros__parameters: {wheel: {radius: 0.1}, max_trakcs: 5}\n"
    values, warned = read("/**" + section, namespace)
    assert values == {}
    assert warned == "the parameter 'max_trakcs' is ignored; did you mean 'max_tracks'?"
    for text in ("point_tracker" + section, "wheels: 4"):
        with pytest.raises(ParameterError, match="unknown parameter"):
            Settings.resolve(POINTS, read(text, namespace)[0])


def test_a_path_is_sought_here_and_then_beside_its_file(read, tmp_path, monkeypatch):
    (here := tmp_path / "here").mkdir()
    monkeypatch.chdir(here)
    for name in ("chain.yaml", "human", "joints.csv", "here/joints.csv"):
        (tmp_path / name).touch()
    text = "{calibration: 'chain.yaml#cam1', skeleton: human, joints: joints.csv}"
    values, warned = read(text, "/", FIGURE)
    beside = f"{tmp_path}/chain.yaml#cam1"
    assert values == {"calibration": beside, "skeleton": "human", "joints": "joints.csv"}
    assert warned.startswith(f"joints is {here}/joints.csv, and not the one beside")
