"""Our files inside a robot's own launch file, beside each other and beside strangers."""

import unittest
from pathlib import Path

import launch_testing
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo
from launch.logging import launch_config
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace, SetParameter

from support import launching

PARAMETERS = """
/robot/**:
  ros__parameters: {min_distance: 11, wheel_radius: 0.1, calibration: camera.yaml}
/robot/left/point_tracker:
  ros__parameters: {max_coast: 0.25}
/robot/right/point_tracker:
  ros__parameters: {max_drift: 3}
"""


def generate_test_description():
    Path("config").mkdir()
    Path("config/robot.yaml").write_text(PARAMETERS)
    Path("config/camera.yaml").write_text(
        "cam0: {intrinsics: [400, 400, 160, 120], resolution: [320, 240]}"
    )
    Path("config/rig.yaml").write_text("cameras: {back: {calibration: camera.yaml, scale: 0.25}}")
    first = launching.include(
        "stereo.launch.py",
        namespace="right",
        params_file="config/robot.yaml",
        method="particle",
        max_tracks="20",
        reliability="best_effort",
        equalize="1",
        scael="0.5",
        queue_depth=LaunchConfiguration("queue_depth"),
    )
    group = [
        PushRosNamespace("robot"),
        SetParameter("base_frame", "base_link"),
        SetParameter("min_distance", 33),
        first,
        launching.include("point_tracker.launch.py"),
        launching.include("object_tracker.launch.py", boxes="10,10,20,20"),
        launching.include("rig.launch.py", rig="config/rig.yaml", max_tracks="40"),
        LogInfo(msg=["the parent still sees ", LaunchConfiguration("method")]),
    ]
    return launching.describe(
        DeclareLaunchArgument("queue_depth", default_value="7"),
        DeclareLaunchArgument("color", default_value="red"),
        GroupAction(group),
    )


class TestParameters(launching.Running):
    def assert_has(self, node, **expected):
        assert self.bench("/robot").parameters(node, *expected) == list(expected.values())

    def test_arguments_and_the_sections_of_the_pushed_namespace(self):
        self.assert_has(
            "right/point_tracker",
            method="particle",
            max_tracks=20,
            reliability="best_effort",
            equalize=True,
            min_distance=11,
            max_drift=3,
            max_coast=1,
            calibration=str(Path("config/camera.yaml").absolute()),
        )

    def test_the_next_file_gets_the_parents_values_and_none_of_the_first(self):
        self.assert_has(
            "point_tracker",
            method="imm_jv",
            max_tracks=150,
            use_right=False,
            calibration="",
            min_distance=33,
            queue_depth=7,
        )
        self.assert_has("object_tracker", method="mean_shift", boxes="10,10,20,20")

    def test_a_rig_takes_arguments_and_files_beside_it(self):
        beside = str(Path("config/camera.yaml").absolute())
        self.assert_has("back/point_tracker", max_tracks=40, scale=0.25, calibration=beside)

    def test_what_is_ignored_is_said(self):
        log = Path(launch_config.log_dir, "launch.log").read_text()
        assert "'scael' is ignored; did you mean 'scale'?" in log
        assert "the parent launch file's 'color' is ignored" in log
        assert "the parent still sees particle" in log


@launch_testing.post_shutdown_test()
class TestExit(unittest.TestCase):
    def test_status(self, proc_info, proc_output):
        launching.assert_clean_exit(proc_info, proc_output)
