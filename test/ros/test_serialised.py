import numpy as np
import pytest
from rclpy.serialization import serialize_message
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from feature_tracker.core.errors import ImageError
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.ros.inputs.serialised import after_stamp, read_imu, read_picture
from feature_tracker.ros.outputs.sensor_messages import header_at, image_message, imu_message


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


@pytest.mark.parametrize("frame_id", ["", "a", "ab", "abc", "abcd", "caméra"])
@pytest.mark.parametrize("shape", [(18, 21), (18, 21, 3)])
def test_an_image_is_read_as_it_was_sent(frame_id, shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    sent = image_message(pixels, header_at(1_700_000_000_123_456_789, frame_id))
    read = read_picture(serialize_message(sent), Image)
    assert (stamp_ns(read.header.stamp), read.header.frame_id) == (
        1_700_000_000_123_456_789,
        frame_id,
    )
    np.testing.assert_array_equal(ImageDecoder().decode(read), pixels)


def test_a_compressed_image_is_read_as_it_was_sent():
    sent = CompressedImage(header=header_at(5, "eye"), format="jpeg", data=b"12345")
    read = read_picture(serialize_message(sent), CompressedImage)
    assert (read.header.frame_id, read.format, bytes(read.data)) == ("eye", "jpeg", b"12345")


def test_an_image_cut_anywhere_is_refused():
    whole = serialize_message(image_message(np.zeros((16, 16), np.uint8), header_at(5, "eye")))
    for length in range(2, len(whole) - 3):
        with pytest.raises(ImageError):
            ImageDecoder().decode(read_picture(whole[:length], Image))
