import unittest
from pathlib import Path

import launch_testing

from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.msg import PointTracks
from feature_tracker.ros.conversions import to_point_tracks

from support import launching
from support.files import write_folder
from support.scenes import pan

SCENE = pan(20)


def generate_test_description():
    write_folder(Path("007"), SCENE.frames())
    arguments = {
        "input": "007",
        "namespace": "played",
        "method": "imm_jv",
        "loop": "true",
        "rate": "0.5",
    }
    return launching.describe(launching.include("replay.launch.py", **arguments))


class TestTracking(launching.Running):
    def test_one_whole_loop(self):
        bench = self.bench("/played")
        heard = bench.listen(PointTracks, "point_tracker/tracks")

        def stamps():
            return [stamp_ns(message.header.stamp) for message in heard]

        bench.until(lambda: 0 in stamps()[:-20])
        loop = slice(stamps().index(0), stamps().index(0) + 20)
        assert stamps()[loop] == [round(k * 1e9 / 30) for k in range(20)]
        scores = compare_with_scene([to_point_tracks(m) for m in heard[loop]], SCENE).scores()
        assert scores["error_px"] < 0.1
        assert scores["age"] > 8


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
