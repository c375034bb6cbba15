"""Stereo matching with no past to lean on: single pairs of KITTI 2015, with true disparity."""

import measure  # isort: split

from functools import partial
from pathlib import Path

import cv2
import numpy as np
from comparison import Case, compare
from front_end import MAKERS

import feature_tracker as ft
from feature_tracker.core.arrays import lengths
from feature_tracker.evaluation.scores import percent
from feature_tracker.vision.image.pyramid import nearest_pixels

FOCAL_PX, BASELINE_METRES, COUNTS_PER_PX = 721.5, 0.54, 256


def score(results, disparities):
    (tracks,) = results
    truth = nearest_pixels(disparities, tracks.positions)
    errors = lengths(tracks.right_positions - tracks.positions + np.outer(truth, (1, 0)))[truth > 0]
    return {"matched": percent(errors < 2), "mismatched": percent(errors[errors >= 0] > 3)}


def cases(folder):
    files = sorted(folder.glob("disp_occ_0/*.png"))
    if not files:
        raise SystemExit(f"{folder} has no disp_occ_0; give the dataset's training folder")
    for file in files:
        left, right = (cv2.imread(str(folder / f"image_{n}" / file.name), 0) for n in (2, 3))
        truth = cv2.imread(str(file), cv2.IMREAD_ANYDEPTH) / COUNTS_PER_PX
        rig = ft.Calibration.pinhole(left.shape[::-1], FOCAL_PX, baseline=BASELINE_METRES)
        yield Case(
            [left],
            None,
            partial(score, disparities=truth),
            name=f"kitti_2015_{file.stem}",
            inputs={"right": [right]},
            parameters={"calibration": rig},
        )


if __name__ == "__main__":
    parser = measure.parser(__doc__)
    parser.add_argument("folder", type=Path, help="with image_2, image_3 and disp_occ_0")
    options = parser.parse_args()
    compare(MAKERS, cases(options.folder), ["matched", "mismatched"], options.save)
