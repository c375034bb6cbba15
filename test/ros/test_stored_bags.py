"""A bag that the command writes holds what the node publishes for the same frames."""

import subprocess

import pytest
from rclpy.serialization import deserialize_message

from feature_tracker.evaluation.figure_scenes import robot_arm
from feature_tracker.msg import FigureTrack, ObjectTracks

from support.bags import bag_reader, write_bag
from support.figures import joints_table
from support.ros import image_message
from support.scenes import pan

ARM = robot_arm(count=5)
POSTER = list(pan(5).frames())


@pytest.mark.parametrize(
    ("kind", "message_type", "frames", "values"),
    [
        ("object", ObjectTracks, POSTER, {"boxes": "60,50,70,60,150,100,80,80"}),
        ("object", ObjectTracks, POSTER, {"boxes": "60,50,170,140", "method": "point_cloud"}),
        (
            "figure",
            FigureTrack,
            [frame[..., 1].copy() for frame in ARM.scene.frames()],
            {"skeleton": "arm", "joints": "joints.csv"},
        ),
    ],
    ids=["mean_shift", "point_cloud", "figure"],
)
def test_messages_are_equal(bench, tmp_path, monkeypatch, kind, message_type, frames, values):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "joints.csv").write_text(joints_table(ARM.joints(0)))
    flags = [word for item in values.items() for word in ("-p", "=".join(item))]
    bag = write_bag(tmp_path / "bag", frames)
    subprocess.run(["feature-tracker", kind, bag, *flags, "-o", "t.mcap"], check=True)
    with bag_reader(tmp_path / "t.mcap") as reader:
        stored = [deserialize_message(bytes(data), message_type) for *_, data in reader.messages()]

    bench.start(f"{kind}_tracker", **values)
    heard = bench.listen(message_type, f"{kind}_tracker/tracks")
    images = [image_message(frame, k) for k, frame in enumerate(frames)]
    bench.feed(bench.publisher(), images, heard)
    assert heard == stored
