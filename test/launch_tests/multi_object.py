import unittest

import launch_testing
from vision_msgs.msg import Detection2DArray

from support import launching
from support.crowds import Film, figure
from support.detections import detections_message
from support.ros import image_message
from support.scenes import gliding


def generate_test_description():
    return launching.describe(
        launching.include("multi_object.launch.py", namespace="front", detections="yolo/boxes")
    )


class TestTracking(launching.Running):
    def test_a_detectors_topic_becomes_tracks(self):
        bench, film = self.bench("/front"), Film(figure(gliding((2, 0)), 0.3), count=8)
        heard = bench.listen(Detection2DArray, "object_tracker/tracked_detections")
        bench.publisher(Detection2DArray, "yolo/boxes").publish(detections_message(film.rows(0)))
        bench.feed(
            bench.publisher(), [image_message(f, k) for k, f in enumerate(film.frames)], heard
        )
        (found,) = heard[-1].detections
        assert (found.id, found.results[0].hypothesis.class_id) == ("0", "person")
        assert abs(found.bbox.center.position.x - 174) < 2
        assert bench.set_parameter("object_tracker", "confirm_after", 0.2).successful


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
