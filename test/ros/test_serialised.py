import pytest
from rclpy.serialization import serialize_message
from sensor_msgs.msg import CameraInfo

from feature_tracker.ros.sensor_messages import header_at, imu_message
from feature_tracker.ros.serialised import after_stamp, read_imu


@pytest.mark.parametrize("length", range(10))
def test_an_imu_is_read_behind_a_frame_id_of_any_length(length):
    stamp, values = 1_700_000_000_123_456_789, [0.1, -0.2, 0.3, 9.8, -1.0, 2.0]
    message = imu_message([0.0, *values], header_at(stamp, "x" * length))
    assert read_imu(serialize_message(message)) == (stamp, *values)


def test_only_the_stamp_is_left_out_of_a_comparison():
    first, later, wider = (
        after_stamp(serialize_message(CameraInfo(header=header_at(stamp, "lef"), width=width)))[:20]
        for stamp, width in ((1, 640), (2_000_000_005, 640), (1, 800))
    )
    assert first == later != wider
