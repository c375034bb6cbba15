import numpy as np

from feature_tracker.evaluation.figure_scenes import robot_arm
from feature_tracker.msg import FigureTrack
from feature_tracker.ros.conversions import to_figure_track
from feature_tracker.srv import StartFigure

from support.figures import joint_errors, joints_table
from support.ros import image_message

ARM = robot_arm(count=10)
IMAGES = [image_message(frame, index) for index, frame in enumerate(ARM.scene.frames())]


def test_a_figure_starts_from_a_file(bench, tmp_path):
    (tmp_path / "joints.csv").write_text(joints_table(ARM.joints(0)))
    process = bench.start("figure_tracker", skeleton="arm", joints=str(tmp_path / "joints.csv"))
    heard = bench.listen(FigureTrack, "figure_tracker/tracks")
    bench.feed(bench.publisher(reliable=False), IMAGES, heard)
    assert [message.header for message in heard] == [image.header for image in IMAGES]
    results = [to_figure_track(message) for message in heard]
    assert joint_errors(results, ARM).max() < 3
    assert results[-1].parents == {"elbow": "base", "wrist": "elbow", "tool": "wrist"}
    assert abs(sum(item.weight for item in results[-1].hypotheses) - 1) < 1e-5
    assert bench.interrupt(process) == 0


def test_a_figure_starts_from_the_service(bench):
    bench.start("figure_tracker", skeleton="arm")
    heard, camera = bench.listen(FigureTrack, "figure_tracker/tracks"), bench.publisher()
    nobody = bench.feed(camera, IMAGES[:2], heard)[-1]
    assert (nobody.status, len(nobody.joints)) == (FigureTrack.LOST, 0)

    def start(names, count):
        positions = np.ravel(list(ARM.joints(1).values()))[:count].tolist()
        return bench.call(StartFigure, "figure_tracker/start", names=names, positions=positions)

    names = list(ARM.joints(1))
    assert "lacks the joint tool" in start(names[:3], 6).message
    assert "need 8 positions" in start(names, 7).message
    assert start(names, 8).success
    figure = to_figure_track(bench.feed(camera, IMAGES[2:], heard)[-1])
    np.testing.assert_allclose(figure.joints["tool"], ARM.joints(9)["tool"], atol=3)
