"""Parameters that are meant for a whole robot, and our reading of them against rclpy's."""

import random

import pytest
import rclpy
import yaml

from feature_tracker.io.formats.parameter_files import read_sections, sections_for

NAMESPACES = ("/", "/robot", "/robot/left", "/left")
TOKENS = ("*", "**", "**", "robot", "left")


def random_document(chance):
    """Sections with wildcards, flat or nested, with and without the first slash."""
    document = {}
    for number in range(chance.randint(1, 6)):
        parts = chance.choices(TOKENS, k=chance.randint(0, 3))
        parts.append(chance.choice(("*", "**", "point_tracker", "point_tracker", "other")))
        cut = chance.randint(1, len(parts))
        keys = [chance.choice(("/", "")) + "/".join(parts[:cut]), *parts[cut:]]
        tree = document
        for key in keys:
            tree = tree.setdefault(key, {})
        tree["ros__parameters"] = {"shared": number, f"own_{number}": {"deep": number}}
    return document


@pytest.mark.parametrize("seed", range(25))
def test_a_file_gives_us_what_it_gives_rclpy(tmp_path, seed):
    file = tmp_path / "robot.yaml"
    file.write_text(yaml.safe_dump(random_document(random.Random(seed)), sort_keys=False))
    context = rclpy.Context()
    rclpy.init(args=["--ros-args", "--params-file", str(file)], context=context)
    for namespace in NAMESPACES:
        node = rclpy.create_node(
            "point_tracker",
            namespace=namespace,
            context=context,
            start_parameter_services=False,
            enable_rosout=False,
            automatically_declare_parameters_from_overrides=True,
        )
        declared = node.get_parameters_by_prefix("").items()
        theirs = {name: item.value for name, item in declared if name.startswith(("sh", "own"))}
        chosen = sections_for(read_sections(file), node.get_fully_qualified_name())
        node.destroy_node()
        assert {k: v for section in chosen for k, v in section.values.items()} == theirs
    context.shutdown()


def test_other_nodes_parameters_are_ignored_and_a_near_miss_is_named(bench, tmp_path):
    (tmp_path / "camera.yaml").write_text(
        "cam0: {intrinsics: [400, 400, 160, 120], resolution: [320, 240]}"
    )
    file = tmp_path / "robot.yaml"
    file.write_text(
        "/**:\n  ros__parameters:\n"
        "    {wheel: {radius: 0.1}, max_trakcs: 5, scale: 0.5, calibration: camera.yaml}\n"
        "/**/piont_tracker:\n  ros__parameters: {min_distance: 9}\n"
    )
    bench.run("point_tracker", "--params-file", file, "-p", "base_frame:=base", "-p", "equalize:=1")
    values = bench.parameters("point_tracker", "scale", "max_tracks", "calibration", "equalize")
    assert values == [0.5, 150, str(tmp_path / "camera.yaml"), True]
    assert "'max_trakcs' is ignored; did you mean 'max_tracks'?" in bench.log
    assert f"/**/piont_tracker is ignored; this is {bench.namespace}/point_tracker" in bench.log


@pytest.mark.parametrize("node", ["point_tracker", "replay"])
def test_an_unknown_parameter_that_is_addressed_to_the_node_is_refused(bench, node):
    bench.namespace = "/"  # the only one that such a rule can name
    assert bench.run(node, "-p", f"{node}:wheels:=4").wait(30) == 2
    assert "unknown parameter 'wheels'" in bench.log
