import unittest
from pathlib import Path

import launch_testing

from feature_tracker.msg import ObjectTracks

from support import launching
from support.files import write_folder
from support.scenes import pan


def generate_test_description():
    write_folder(Path("08"), pan(10).frames())
    Path("own.yaml").write_text(
        "/**:\n  ros__parameters: {method: point_cloud, boxes: [100, 80.5, 90, 70]}"
    )
    arguments = {"input": "08", "params_file": "own.yaml", "loop": "1", "frame_id": "007"}
    return launching.describe(launching.include("replay.launch.py", fps="20", **arguments))


class TestTracking(launching.Running):
    def test_the_files_method_chooses_the_node_and_text_stays_text(self):
        bench = self.bench("/")
        heard = bench.listen(ObjectTracks, "object_tracker/tracks")
        bench.until(lambda: len(heard) > 3)
        assert heard[-1].header.frame_id == "007"
        assert {message.header.stamp.nanosec % 50_000_000 for message in heard} == {0}
        assert bench.parameters("object_tracker", "method") == ["point_cloud"]


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
