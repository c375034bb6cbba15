"""Subscribers that were compiled against a release, and the bags that it wrote, keep working."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from ament_index_python.packages import get_package_share_directory
from rclpy.serialization import deserialize_message

from feature_tracker import msg
from feature_tracker.core.results import as_points
from feature_tracker.ros import conversions

from support.bags import bag_reader
from support.files import write_folder
from support.interface import RELEASES, assert_takes_the_same_calls, released, signature
from support.scenes import pan


@pytest.mark.parametrize(("file", "was"), released("interfaces"))
def test_type_hashes(file, was):
    built = Path(get_package_share_directory("feature_tracker"), file).with_suffix(".json")
    if not built.exists():
        pytest.skip("this ROS 2 has no type hashes")
    assert json.loads(built.read_text())["type_hashes"][0]["hash_string"] == was["hash"]


@pytest.mark.parametrize(("name", "was"), released("conversions"))
def test_conversions(name, was):
    assert_takes_the_same_calls(signature(getattr(conversions, name)), was)


@pytest.mark.parametrize(("node", "was"), released("nodes"))
def test_topics_and_services(bench, tmp_path, node, was):
    all_outputs = {
        "point_tracker": {"vins": "mono"},
        "object_tracker": {"plane_size": "1,1"},
        "replay": {"input": str(write_folder(tmp_path / "in", pan(2).frames()))},
    }
    bench.start(node, **all_outputs.get(node, {}))
    bench.until(lambda: (node, bench.namespace) in bench.node.get_node_names_and_namespaces())
    queries = {
        "publishes": bench.node.get_publisher_names_and_types_by_node,
        "subscribes": bench.node.get_subscriber_names_and_types_by_node,
        "serves": bench.node.get_service_names_and_types_by_node,
    }

    def offered(query):
        own = bench.namespace + "/"
        return {f"{name.removeprefix(own)} {kinds[0]}" for name, kinds in query(node, own[:-1])}

    assert bench.until(lambda: all(set(was[key]) <= offered(q) for key, q in queries.items()))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize(
    ("kind", "message_type", "convert"),
    [
        ("points", msg.PointTracks, conversions.to_point_tracks),
        ("object", msg.ObjectTracks, conversions.to_object_tracks),
        ("figure", msg.FigureTrack, conversions.to_figure_track),
    ],
)
def test_stored_bags(release, kind, message_type, convert):
    with bag_reader(release / f"{kind}_tracks.mcap") as reader:
        stored = [deserialize_message(bytes(data), message_type) for *_, data in reader.messages()]
    rows = csv.DictReader((release / f"{kind}_tracks.csv").read_text().splitlines())
    np.testing.assert_allclose(
        np.concatenate([as_points(convert(message)).positions for message in stored]),
        [[float(row["x"]), float(row["y"])] for row in rows],
        atol=1e-3,
    )
