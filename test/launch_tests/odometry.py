import unittest
from pathlib import Path

import launch_testing
from nav_msgs.msg import Odometry
from tf2_msgs.msg import TFMessage

from support import launching
from support.datasets import write_euroc, write_tum


@launch_testing.parametrize(
    "write, arguments",
    [
        (write_euroc, {"image": "left/image_raw", "right": "right/image_raw"}),
        (write_tum, {"image": "color/image_raw", "depth": "aligned_depth_to_color/image_raw"}),
    ],
)
def generate_test_description(write, arguments):
    played = {"input": str(write(Path(write.__name__))), "namespace": "rig", "loop": "true"}
    return launching.describe(launching.include("odometry.launch.py", **played, **arguments))


class TestOdometry(launching.Running):
    def test_the_camera_moves_on_the_topic_and_in_tf(self):
        bench = self.bench("/rig")
        heard, sent = bench.listen(Odometry, "visual_odometry/odom"), bench.listen(TFMessage, "/tf")
        bench.until(
            lambda: any(abs(message.twist.twist.linear.x - 0.4) < 0.03 for message in heard)
        )
        assert bench.until(lambda: sent)[-1].transforms[0].child_frame_id == "camera"


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
