"""Runs the launch_testing tests in test/launch_tests, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip(
    "launch_testing",
    reason="launch_testing cannot be imported: it comes with ROS 2, but not as a wheel",
)

TESTS = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "file", sorted(TESTS.glob("launch_tests/*.py")), ids=lambda file: file.stem
)
def test_launch_file(file, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(TESTS), prepend=":")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    command = [sys.executable, "-m", "launch_testing.launch_test", str(file)]
    outcome = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=180)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    assert "\nOK" in outcome.stderr
