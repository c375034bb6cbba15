import unittest

import launch_testing

from feature_tracker.msg import PointTracks

from support import launching
from support.ros import image_message
from support.scenes import pan


def generate_test_description():
    return launching.describe(launching.include("rig.launch.py"))


class TestTracking(launching.Running):
    def test_each_camera_has_its_own_tracker_and_parameters(self):
        images = [image_message(f, k) for k, f in enumerate(pan(4, size=(640, 480)).frames())]
        for camera, count in (("/left", 150), ("/right", 100)):
            bench = self.bench(camera)
            heard = bench.listen(PointTracks, "point_tracker/tracks")
            bench.feed(bench.publisher(topic="image_raw"), images, heard)
            assert [message.header for message in heard] == [image.header for image in images]
            assert len(heard[0].id) == count


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
