"""Compiles the kernels for the pip build. The package's metadata is in setup.cfg."""

from glob import glob
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup

LINES = Path("native/compiler_flags.txt").read_text().splitlines()
FLAGS = [line for line in LINES if line.startswith("-")]

ParallelCompile("FEATURE_TRACKER_BUILD_JOBS", default=2).install()
setup(
    ext_modules=[
        Pybind11Extension(
            "feature_tracker._native",
            sorted(glob("native/**/*.cpp", recursive=True)),
            depends=sorted(glob("native/**/*.*", recursive=True)),
            cxx_std=17,
            extra_compile_args=[*FLAGS, "-g0"],
        )
    ]
)
