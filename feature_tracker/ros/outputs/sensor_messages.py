"""The parts of a frame set as the messages that their sensors would have sent."""

import array

from sensor_msgs.msg import CameraInfo, Image, Imu, RegionOfInterest
from std_msgs.msg import Header

from feature_tracker.core.arrays import Array
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.intrinsics import Intrinsics

_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
_COEFFICIENTS = {"plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}


def header_at(stamp_ns: int, frame_id: str) -> Header:
    header = Header(frame_id=frame_id)
    header.stamp.sec, header.stamp.nanosec = divmod(stamp_ns, NANOSECONDS)
    return header


def image_message(pixels: Array, header: Header) -> Image:
    """Return grey, BGR, or float32 metres."""
    height, width = pixels.shape[:2]
    message = Image(header=header, height=height, width=width, step=pixels.nbytes // height)
    message.encoding = (
        "32FC1" if pixels.dtype.kind == "f" else "mono8" if pixels.ndim == 2 else "bgr8"
    )
    message.data = array.array("B", pixels.tobytes())
    return message


def imu_message(row: list[float], header: Header) -> Imu:
    message = Imu(header=header)
    turn, push = message.angular_velocity, message.linear_acceleration
    turn.x, turn.y, turn.z, push.x, push.y, push.z = row[1:]
    message.orientation_covariance[0] = -1  # which says that there is no orientation
    return message


def camera_info(camera: Intrinsics) -> CameraInfo:
    """One that was read from a message is that message again, without its header."""
    k, d = [float(value) for value in camera.matrix], list(camera.distortion)
    model, (x, y, width, height) = camera.model, camera.roi
    if camera.as_published is None:
        model = "rational_polynomial" if any(d[5:]) else model
        d = [*d, *[0.0] * 8][: _COEFFICIENTS[model]]
    rest = {
        "distortion_model": model,
        "binning_x": camera.binning[0],
        "binning_y": camera.binning[1],
        **(camera.as_published or {}),
    }
    roi = RegionOfInterest(x_offset=x, y_offset=y, width=width, height=height)
    roi.do_rectify = rest.pop("do_rectify", False)
    return CameraInfo(
        width=camera.size[0],
        height=camera.size[1],
        d=d,
        k=k,
        r=camera.rectification if len(camera.rectification) == 9 else _IDENTITY,
        p=camera.projection or [*k[:3], 0.0, *k[3:6], 0.0, *k[6:], 0.0],
        roi=roi,
        **rest,
    )
