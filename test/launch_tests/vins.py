import unittest

import launch_testing
from sensor_msgs.msg import CameraInfo, PointCloud
from std_msgs.msg import Bool

from feature_tracker.msg import PointTracks

from support import launching
from support.ros import image_message
from support.scenes import pan


@launch_testing.parametrize(
    "file, channels, restart",
    [
        ("vins_mono.launch.py", 5, "/feature_tracker/restart"),
        ("vins_fusion.launch.py", 9, "/vins_restart"),
    ],
)
def generate_test_description(file, channels, restart):
    return launching.describe(launching.include(file))


class TestClouds(launching.Running):
    def test_they_are_on_the_estimators_topics(self, channels, restart):
        bench = self.bench("/cam0")
        clouds = bench.listen(PointCloud, "/feature_tracker/feature")
        restarts = bench.listen(Bool, restart)
        heard = bench.listen(PointTracks, "/point_tracker/tracks")
        k = [300.0, 0.0, 160.0, 0.0, 300.0, 120.0, 0.0, 0.0, 1.0]
        bench.publisher(CameraInfo, "camera_info").publish(CameraInfo(width=320, height=240, k=k))
        images = [image_message(frame, index) for index, frame in enumerate(pan(8).frames())]
        bench.feed(bench.publisher(topic="image_raw"), images, heard)
        cloud = bench.until(lambda: clouds)[-1]
        assert (len(cloud.channels), restarts) == (channels, [])
        assert len(cloud.points) > 50


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
