import unittest

import launch_testing
import numpy as np

from feature_tracker.msg import ObjectTracks

from support import launching
from support.ros import image_message
from support.scenes import pan


def generate_test_description():
    return launching.describe(
        launching.include("object_tracker.launch.py", namespace="arm", boxes="100,80,70,60")
    )


class TestTracking(launching.Running):
    def test_headers_ids_and_positions(self):
        bench = self.bench("/arm")
        images = [
            image_message(frame, k) for k, frame in enumerate(pan(11, (2, 1), colour=True).frames())
        ]
        heard = bench.listen(ObjectTracks, "object_tracker/tracks")
        bench.feed(bench.publisher(reliable=False), images, heard)
        assert [message.header for message in heard] == [image.header for image in images]
        (track,) = heard[-1].objects
        assert (track.id, track.status) == (0, track.TRACKED)
        np.testing.assert_allclose(track.center, (155, 120), atol=2)


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
