"""What all benchmarks share. Import it first: it sets up threads and memory."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import ctypes
import itertools
from functools import partial
from pathlib import Path

import cv2

cv2.setNumThreads(1)

# glibc may or may not hand large buffers back to the system after each frame. If it does, OpenCV's
# detector spends a third of a peer's time in page faults, which would flatter our trackers.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
    mallopt(M_MMAP_THRESHOLD, 2**25)
    mallopt(M_TRIM_THRESHOLD, 2**29)


def to_and_fro(frames):
    """Play frames for ever, without a jump."""
    return itertools.cycle([*frames, *frames[-2:0:-1]])


def resident_megabytes(pid="self"):
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def parser(description):
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--save", type=Path, help="also write the table as JSON, for plots.py")
    return arguments


def sequence_parser(description):
    arguments = parser(description)
    arguments.add_argument("--sequences", type=Path, help="a folder with one folder per sequence")
    arguments.add_argument("--ablation", action="store_true", help="switch off one part at a time")
    return arguments


def without_each(make, parts):
    """Return a maker for each of the named switches, with that one off."""
    return {f"`{part}=false`": partial(make, **{part: False}) for part in parts}
