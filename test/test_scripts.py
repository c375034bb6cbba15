"""The shell scripts' own logic, in a copy of them whose build is a short stand-in."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("flock"), reason="needs util-linux's flock")

BUILD = """#!/usr/bin/env bash
source "$(dirname "$0")/common.sh"
lock
echo "began $root" >> "$root/log"
sleep 0.4
mkdir -p "$build/with-wheels/install/feature_tracker/bin"
touch "$build"/with-wheels/install/{local_setup.bash,feature_tracker/bin/feature-tracker}
echo ended >> "$root/log"
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path.resolve() / "checkout"
    shutil.copytree(Path(__file__).parents[1] / "scripts", root / "scripts")
    (root / "scripts/build").write_text(BUILD)
    return root


def start(*command):
    return subprocess.Popen(command, env={"PATH": os.environ["PATH"]})


def test_scripts_that_start_together_take_turns_also_through_a_link(checkout):
    (link := checkout.with_name("link")).symlink_to(checkout)
    (alias := checkout.with_name("alias")).symlink_to(checkout / "scripts/ros-env")
    running = [
        start(link / "scripts/build"),
        start(alias, "true"),
        start(checkout / "scripts/build"),
    ]
    assert [process.wait(30) for process in running] == [0, 0, 0]
    lines = (checkout / "log").read_text().splitlines()
    assert lines in ([f"began {checkout}", "ended"] * count for count in (2, 3))


def test_a_command_that_runs_holds_up_no_build(checkout):
    assert (
        start(checkout / "scripts/ros-env", "env", "-i", checkout / "scripts/build").wait(30) == 0
    )
    assert (checkout / "log").read_text().count("ended") == 2
