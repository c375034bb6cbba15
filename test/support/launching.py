"""What the launch tests share. They run in a scratch folder."""

import unittest
from pathlib import Path

import launch_testing
from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from launch import LaunchDescription

from support.ros import Bench


def include(file, **arguments):
    path = Path(get_package_share_directory("feature_tracker"), "launch", file)
    source = PythonLaunchDescriptionSource(str(path))
    return IncludeLaunchDescription(source, launch_arguments=list(arguments.items()))


def describe(*actions):
    return LaunchDescription([*actions, ReadyToTest()])


class Running(unittest.TestCase):
    def bench(self, namespace):
        bench = Bench(Path.cwd(), namespace)
        self.addCleanup(bench.close)
        return bench


def assert_clean_exit(proc_info, proc_output):
    launch_testing.asserts.assertExitCodes(proc_info)
    assert not any(b"Traceback" in event.text for event in proc_output)
