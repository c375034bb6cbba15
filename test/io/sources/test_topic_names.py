import pytest

from feature_tracker.io.sources.bags.topics import choose_image
from feature_tracker.io.sources.topic_names import depth_of

DRIVERS = {
    "realsense": (
        "/camera/camera/color/image_raw",
        "/camera/camera/aligned_depth_to_color/image_raw",
        "/camera/camera/depth/image_rect_raw",
        "/camera/camera/aligned_depth_to_infra1/image_raw",
    ),
    "realsense, not aligned": ("/camera/color/image_raw", "/camera/depth/image_rect_raw"),
    "openni": (
        "/camera/rgb/image_raw",
        "/camera/depth_registered/image_raw",
        "/camera/depth/image_raw",
    ),
    "azure kinect": ("/rgb/image_raw", "/depth_to_rgb/image_raw", "/depth/image_raw"),
    "zed": ("/zed/zed_node/rgb/color/rect/image", "/zed/zed_node/depth/depth_registered"),
    "oak": ("/oak/rgb/image_raw", "/oak/stereo/image_raw"),
    "kinect2": (
        "/kinect2/qhd/image_color_rect",
        "/kinect2/qhd/image_depth_rect",
        "/kinect2/sd/image_depth",
    ),
    "gazebo": ("/rgbd_camera/image", "/rgbd_camera/depth_image"),
    "gazebo classic": ("/depth_camera/image_raw", "/depth_camera/depth/image_raw"),
    "spot": ("/camera/frontleft/image", "/depth/frontleft/image", "/depth/back/image"),
    "compressed": ("/a/color/image_raw/compressed", "/a/depth/image_raw/compressedDepth"),
}


@pytest.mark.parametrize("topics", DRIVERS.values(), ids=DRIVERS)
def test_a_drivers_image_and_its_best_depth_are_found(topics):
    assert choose_image("bag", dict.fromkeys(topics, 1), "", ()) == topics[0]
    assert depth_of(topics[0], list(topics)) == topics[1]


@pytest.mark.parametrize(
    "other",
    ["/rear/depth/image_raw", "/rgb_to_depth/image_raw", "/front/aligned_depth_to_infra1/image"],
)
def test_what_is_of_another_camera_is_not_taken(other):
    assert depth_of("/front/rgb/image_raw", ["/front/rgb/image_raw", other]) is None
