import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import CameraInfo, Image
from std_srvs.srv import Trigger

from feature_tracker.cli.main import main
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.msg import PointTracks
from feature_tracker.ros.conversions import to_point_tracks

from support.bags import bag_reader, write_bag
from support.files import write_folder
from support.ros import image_message, index_of
from support.scenes import pan

SCENE = pan(20)
FRAMES = list(SCENE.frames())
IMAGES = [image_message(frame, index) for index, frame in enumerate(FRAMES)]


@pytest.mark.parametrize("method", ["imm_jv", "conditional_linear", "particle"])
def test_a_best_effort_camera_is_tracked_and_ctrl_c_ends_cleanly(bench, method):
    process = bench.start("point_tracker", method=method, max_tracks=30, min_distance=15)
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    bench.feed(bench.publisher(reliable=False), IMAGES, heard)
    assert [message.header for message in heard] == [image.header for image in IMAGES]
    results = [to_point_tracks(message) for message in heard]
    assert results[0].ids.tolist() == list(range(30))
    assert np.isin(results[0].ids, results[-1].ids).sum() > 24
    scores = compare_with_scene(results, SCENE).scores()
    assert scores["error_px"] < 0.1
    assert scores["wrong"] == 0
    assert bench.interrupt(process) == 0


def test_every_colour_frame_of_a_reliable_camera_that_starts_later_is_tracked(bench):
    images = [
        image_message(f, k) for k, f in enumerate(pan(40, size=(640, 480), colour=True).frames())
    ]
    bench.start("point_tracker")
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    bench.pause(1.0)
    camera = bench.publisher()
    for image in images:
        camera.publish(image)
        bench.pause(0.05)
    bench.until(lambda: heard and index_of(heard[-1]) == 39)
    assert [index_of(message) for message in heard] == list(range(40))


def test_the_debug_image_shows_the_tracks_and_reset_gives_fresh_ids(bench):
    bench.start("point_tracker", max_tracks=10)
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    pictures = bench.listen(Image, "point_tracker/debug_image")
    camera = bench.publisher()
    picture = bench.feed(camera, IMAGES[:3], pictures)[-1]
    tracks = to_point_tracks(bench.until(lambda: heard[2:])[0])
    x, y = tracks.positions[tracks.positions[:, 1].argmax()].round().astype(int)
    blue, green, red = np.reshape(picture.data, (240, 320, 3))[y, x].astype(int)
    assert (picture.encoding, green > max(blue, red) + 80) == ("bgr8", True)

    assert bench.call(Trigger, "point_tracker/reset").success
    assert min(bench.feed(camera, IMAGES[3:4], heard)[0].id) > tracks.ids.max()


@pytest.mark.parametrize(
    ("executable", "parameters", "words"),
    [
        ("point_tracker", {"max_track": 5}, "did you mean 'max_tracks'?"),
        ("point_tracker", {"method": "klt"}, "unknown method 'klt'"),
        ("point_tracker", {"min_distance": -1}, "from 1 to 1000 px"),
        ("point_tracker", {"calibration": "missing.yaml"}, "cannot read missing.yaml"),
        ("replay", {"input": "missing.mp4"}, "missing.mp4 does not exist"),
    ],
)
def test_a_bad_parameter_ends_the_node_with_one_line(bench, executable, parameters, words):
    assert bench.start(executable, **parameters).wait(30) == 2
    assert len(bench.log.splitlines()) == 1
    assert words in bench.log


def test_replay_plays_a_folder_in_a_loop_with_its_calibration(bench, tmp_path):
    (tmp_path / "c.yaml").write_text(
        "cam0: {intrinsics: [400, 400, 160, 120], resolution: [320, 240]}"
    )
    folder = write_folder(tmp_path / "frames", FRAMES[:3])
    process = bench.start(
        "replay", input=str(folder), loop=True, calibration=str(tmp_path / "c.yaml")
    )
    infos, images = bench.listen(CameraInfo, "camera_info"), bench.listen(Image, "image")
    bench.until(lambda: len(images) >= 4 and infos)
    assert [image.header.stamp.nanosec for image in images[:4]] == [0, 33333333, 66666667, 0]
    assert np.array_equal(np.reshape(images[2].data, (240, 320)), FRAMES[2])
    assert infos[0].k[0] == 400
    assert bench.interrupt(process) == 0


def test_the_commands_bag_holds_what_the_node_publishes(bench, tmp_path):
    matrix = np.array([[300.0, 0, 160], [0, 300, 120], [0, 0, 1]])
    bag = write_bag(tmp_path / "bag", FRAMES[:8], matrix=matrix)
    assert main(["points", str(bag), "-o", str(tmp_path / "tracks.mcap")]) == 0
    with bag_reader(tmp_path / "tracks.mcap") as reader:
        assert "float32[] position" in reader.connections[0].msgdef.data
        stored = [deserialize_message(bytes(data), PointTracks) for _, _, data in reader.messages()]

    bench.start("point_tracker")
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    replay = bench.start("replay", input=str(bag), rate=0.3)
    bench.until(lambda: len(heard) == 8)
    assert all(stored[0].normalized_valid)
    assert heard[1:] == stored[1:]  # the first image may overtake the first camera_info
    assert heard[0].position == stored[0].position
    assert replay.wait(30) == 0


def test_messages_import_from_the_source_root():
    code = "import feature_tracker.msg as m; m.PointTracks.__import_type_support__()"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
    )


@pytest.mark.parametrize(
    ("encoding", "channels", "kind"),
    [
        *[(name, 3, "u1") for name in ("bgr8", "rgb8")],
        *[(name, 4, "u1") for name in ("bgra8", "rgba8")],
        *[(f"bayer_{name}8", 1, "u1") for name in ("rggb", "bggr", "gbrg", "grbg")],
        ("yuv422", 2, "u1"),
        ("mono8", 1, "u1"),
        ("mono16", 1, "<u2"),
        ("mono16", 1, ">u2"),
        ("rgb16", 3, "<u2"),
    ],
)
def test_the_decoder_agrees_with_cv_bridge(encoding, channels, kind):
    from cv_bridge import CvBridge

    from feature_tracker.io.sources.encodings import decode_raw

    pixels = (
        np.random.default_rng(0).integers(0, np.iinfo(kind).max, (16, 24, channels)).astype(kind)
    )
    message = image_message(pixels, encoding=encoding, is_bigendian=int(kind[0] == ">"))
    wanted = encoding if "mono" in encoding else f"bgr{8 * pixels.itemsize}"
    try:
        expected = CvBridge().imgmsg_to_cv2(message, wanted)
    except KeyError:
        pytest.skip(f"this cv_bridge cannot convert {encoding}")
    assert np.array_equal(decode_raw(message), expected)


def test_a_backlog_is_tracked_before_any_of_it_is_drawn(bench):
    process = bench.start("point_tracker", max_tracks=10)
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    pictures = bench.listen(Image, "point_tracker/debug_image")
    camera = bench.publisher()
    bench.feed(camera, IMAGES[:3], pictures)
    process.send_signal(signal.SIGSTOP)
    for image in IMAGES[3:9]:
        camera.publish(image)
    process.send_signal(signal.SIGCONT)
    bench.until(lambda: index_of(pictures[-1]) == index_of(heard[-1]) == 8)
    assert len(pictures) < 9
