import importlib.util
import os

import cv2

from isolation import stay_on_this_machine
from support.shared_cache import open_for_this_run

# CI runs the tests of two distributions at once.
stay_on_this_machine(first_domain=60 if os.environ.get("WHEELS") else 20)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
cv2.setNumThreads(1)
open_for_this_run()

HAS_ROS = importlib.util.find_spec("rclpy") is not None
collect_ignore = [] if HAS_ROS else ["ros"]


def pytest_report_header():
    ros = "with ROS" if HAS_ROS else "without ROS (make test runs test/ros as well)"
    return f"OpenCV {cv2.__version__}, {ros}"
