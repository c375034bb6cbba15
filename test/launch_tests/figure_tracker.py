import unittest
from pathlib import Path

import launch_testing

from feature_tracker.evaluation.figure_scenes import robot_arm
from feature_tracker.msg import FigureTrack
from feature_tracker.ros.conversions import to_figure_track

from support import launching
from support.figures import joint_errors, joints_table
from support.ros import image_message

ARM = robot_arm(count=8)


def generate_test_description():
    Path("joints.csv").write_text(joints_table(ARM.joints(0)))
    arguments = {"namespace": "cell", "skeleton": "arm", "joints": "joints.csv"}
    return launching.describe(launching.include("figure_tracker.launch.py", **arguments))


class TestTracking(launching.Running):
    def test_headers_and_joints(self):
        bench = self.bench("/cell")
        images = [image_message(frame, k) for k, frame in enumerate(ARM.scene.frames())]
        heard = bench.listen(FigureTrack, "figure_tracker/tracks")
        bench.feed(bench.publisher(reliable=False), images, heard)
        assert [message.header for message in heard] == [image.header for image in images]
        assert joint_errors([to_figure_track(message) for message in heard], ARM).max() < 3


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
