"""What a frame costs when many tracks are lost at once, as a multiple of the median frame."""

import argparse
from pathlib import Path

import measure  # noqa: F401  # isort: split
import numpy as np
from comparison import Case
from drives import read_drive
from front_end import MAKERS

PERIOD, SPELL, RUNS = 25, 5, 3
"""Of every so many frames, so many are spoilt. Each frame's best time of the runs counts."""


def half_hidden(image, other):
    middle = image.shape[1] // 2
    return np.hstack([other[::-1, :middle], image[:, middle:]])


FAULTS = {
    "None": lambda image, other: image,
    "Half of the view is hidden": half_hidden,
    "All of it is hidden": lambda image, other: other[::-1].copy(),
    "The light goes out": lambda image, other: image // 64,
}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a sequence, as for front_end.py")
    parser.add_argument("--start", type=int, default=0, help="the first frame")
    options = parser.parse_args()
    drive = read_drive(options.folder, options.start)
    print(f"| Fault | {' | '.join(MAKERS)} |\n|---|---|---|")
    for name, spoil in FAULTS.items():
        frames = [
            spoil(image, drive.frames[0]) if k % PERIOD >= PERIOD - SPELL else image
            for k, image in enumerate(drive.frames)
        ]
        case = Case(
            frames, None, None, stamps=drive.stamps, parameters={"calibration": drive.calibration}
        )
        spent = [np.min([case.run(make)[1] for _ in range(RUNS)], 0) for make in MAKERS.values()]
        cells = [
            f"{np.percentile(s, 99) / np.median(s):.1f} ({1e3 * np.percentile(s, 99):.1f} ms)"
            for s in spent
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
