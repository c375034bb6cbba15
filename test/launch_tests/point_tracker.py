import unittest
from pathlib import Path

import launch_testing
import numpy as np

from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.msg import PointTracks
from feature_tracker.ros.conversions import to_point_tracks

from support import launching
from support.ros import image_message
from support.scenes import pan


def generate_test_description():
    Path("own.yaml").write_text(
        "point_tracker:\n  ros__parameters: {max_tracks: 25, min_distance: 15}", "utf-8-sig"
    )
    arguments = {"namespace": "robot", "image": "/cam/raw", "params_file": "own.yaml"}
    return launching.describe(launching.include("point_tracker.launch.py", **arguments))


class TestTracking(launching.Running):
    def test_headers_ids_and_positions(self):
        bench, scene = self.bench("/robot"), pan(15)
        images = [image_message(frame, index) for index, frame in enumerate(scene.frames())]
        heard = bench.listen(PointTracks, "point_tracker/tracks")
        bench.feed(bench.publisher(topic="/cam/raw", reliable=False), images, heard)
        results = [to_point_tracks(message) for message in heard]
        assert [message.header for message in heard] == [image.header for image in images]
        assert results[0].ids.tolist() == list(range(25))
        assert np.isin(results[0].ids, results[-1].ids).sum() > 20
        assert compare_with_scene(results, scene).scores()["error_px"] < 0.1


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
