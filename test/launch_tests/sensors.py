import unittest
from pathlib import Path

import launch_testing
import numpy as np

from feature_tracker.msg import Tracks3D

from support import launching
from support.datasets import write_euroc, write_tum


@launch_testing.parametrize(
    "file, write, topics",
    [
        ("stereo.launch.py", write_euroc, ["right/image_raw", "right/camera_info", "imu"]),
        ("rgbd.launch.py", write_tum, ["aligned_depth_to_color/image_raw", "color/camera_info"]),
        ("replay.launch.py", write_euroc, ["right/image", "imu"]),
    ],
)
def generate_test_description(file, write, topics):
    folder = str(write(Path(file.split(".")[0])))
    arguments = {"input": folder, "namespace": "rig", "loop": "true", "rate": "0.5"}
    return launching.describe(launching.include(file, **arguments))


class TestTracking(launching.Running):
    def test_points_in_space_come_from_the_named_topics(self, topics):
        bench = self.bench("/rig")
        heard = bench.listen(Tracks3D, "point_tracker/tracks_3d")
        bench.until(lambda: any(np.isfinite(message.point).sum() > 270 for message in heard))
        for topic in (f"/rig/{name}" for name in topics):
            bench.until(
                lambda t=topic: bench.node.count_publishers(t) and bench.node.count_subscribers(t)
            )


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
