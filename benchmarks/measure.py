"""Timing and tables, for all benchmarks. Import it first: it limits libraries to one thread."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import itertools
import time
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from feature_tracker.io.sources.inputs import open_recording

cv2.setNumThreads(1)


def run(tracker, frames, target=None, fps=30):
    """Return every frame's result, and the CPU time of an update in milliseconds."""
    results = [tracker.start(frames[0], 0.0, target)]
    began = time.process_time()
    results += [tracker.update(frame, k / fps) for k, frame in enumerate(frames[1:], 1)]
    return results, 1e3 * (time.process_time() - began) / (len(frames) - 1)


def to_and_fro(frames):
    """Play frames for ever, without a jump."""
    return itertools.cycle([*frames, *frames[-2:0:-1]])


def resident_megabytes(pid="self"):
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--sequences",
        type=Path,
        help="a folder with one folder per sequence: truth.csv, and video.* or frames/",
    )
    parser.add_argument("--ablation", action="store_true", help="switch off one part at a time")
    return parser.parse_args()


def without_each(make, parts):
    """Return a maker for each of the named switches, with that one off."""
    return {f"`{part}=false`": partial(make, **{part: False}) for part in parts}


def recorded_sequences(folder):
    """Yield the frames and the truth file of each sequence."""
    truths = sorted(folder.glob("*/truth.csv"))
    if not truths:
        raise SystemExit(f"{folder} has no folder with a truth.csv in it")
    for truth in truths:
        source = [*truth.parent.glob("video.*"), *truth.parent.glob("frames"), truth.parent][0]
        yield [frame.image for frame in open_recording(source, print)], truth


def recorded_rate(truth):
    """Return the frames a second that `fps.txt` gives beside a truth file, or 30."""
    rate = truth.with_name("fps.txt")
    return float(rate.read_text()) if rate.exists() else 30.0


def compare(makers, cases, columns):
    """Print each tracker's mean scores, and its CPU time as a multiple of the first one's.

    A case is frames, a target, a function from results to scores, and maybe a frame rate. All
    trackers take their turn on a case before the next, so that a change of load touches them alike.
    """
    rows = {name: [] for name in makers}
    for frames, target, score, *rate in cases:
        for name, make in makers.items():
            results, milliseconds = run(make(), frames, target, *rate)
            scores = score(results)
            if not name.startswith("`"):
                scores["in_95"] = np.nan  # a peer, which has no covariance
            rows[name].append([*(scores[column] for column in columns), milliseconds])
    means = {
        name: np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
        for name, values in rows.items()
    }
    unit = next(iter(means.values()))[-1]
    print(f"\n| Tracker | {' | '.join(columns)} | CPU |\n|---|{'---|' * (len(columns) + 1)}")
    for name, (*scores, milliseconds) in means.items():
        cells = ["" if np.isnan(value) else f"{value:.3g}" for value in scores]
        print(f"| {name} | {' | '.join(cells)} | {milliseconds / unit:.2g} |", flush=True)
