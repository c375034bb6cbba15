import numpy as np
import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from sensor_msgs.msg import PointCloud
from std_msgs.msg import Bool

from feature_tracker.msg import PointTracks

from support.cameras import calibration_file
from support.ros import image_message, index_of
from support.scenes import pan

IMAGES = [image_message(frame, k) for k, frame in enumerate(pan(20, (1.0, 0.5)).frames())]


@pytest.mark.parametrize(("flavour", "count", "first"), [("mono", 5, 1), ("fusion", 9, 2)])
def test_clouds_are_laid_out_as_the_estimator_reads_them(bench, tmp_path, flavour, count, first):
    bench.start("point_tracker", vins=flavour, calibration=calibration_file(tmp_path, 300))
    clouds = bench.listen(PointCloud, "point_tracker/vins/feature")
    restarts = bench.listen(Bool, "point_tracker/vins/restart")
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    bench.feed(camera, IMAGES, heard)
    assert [index_of(cloud) for cloud in clouds] == [3, 6, 9, 12, 15, 18]

    channels = np.array([channel.values for channel in clouds[-1].channels])
    assert len(channels) == count
    pixels, velocities = np.split(channels[first : first + 4].T, 2, axis=1)
    rays = [(point.x, point.y, point.z) for point in clouds[-1].points]
    assert len(rays) > 50
    np.testing.assert_allclose(
        rays, np.c_[(pixels - (160, 120)) / 300, pixels[:, 0] ** 0], atol=1e-5
    )
    np.testing.assert_allclose(np.median(velocities, axis=0), (0.1, 0.05), atol=0.005)
    assert not np.delete(channels, [0, *range(first, first + 4)], axis=0).any()
    assert np.isin(channels[0], clouds[0].channels[0].values).mean() > 0.7

    assert not restarts
    for image in IMAGES[:6]:  # the bag loops
        camera.publish(image)
        bench.pause(0.1)
    assert bench.until(lambda: restarts) == [Bool(data=True)]


def test_ids_do_not_repeat_after_cleanup_and_configure(bench, tmp_path):
    bench.start("point_tracker", vins="mono", calibration=calibration_file(tmp_path, 300))
    clouds = bench.listen(PointCloud, "point_tracker/vins/feature")
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    bench.feed(camera, IMAGES[:8], heard)
    before = max(max(cloud.channels[0].values) for cloud in clouds)
    for name in ("DEACTIVATE", "CLEANUP", "CONFIGURE", "ACTIVATE"):
        transition = Transition(id=getattr(Transition, f"TRANSITION_{name}"))
        assert bench.call(ChangeState, "point_tracker/change_state", transition=transition).success
    bench.until(camera.get_subscription_count)
    bench.pause(0.5)
    bench.feed(camera, IMAGES[8:], heard)
    assert index_of(clouds[-1]) > 8
    assert min(clouds[-1].channels[0].values) > before


def test_a_missing_calibration_is_named(bench):
    bench.start("point_tracker", vins="mono", max_gap=5)
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    frames = [image_message(frame, 12 * k) for k, frame in enumerate(pan(5).frames())]
    bench.feed(bench.publisher(), frames, heard)
    assert bench.until(lambda: "VINS gets no points" in bench.log)
