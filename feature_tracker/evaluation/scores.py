"""What all kinds of evaluation produce: named figures, and curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats

Scores = dict[str, float]
"""NaN stands for a figure that the data cannot give."""

MEANINGS = {
    "jaccard": "% right and reported visible, of all truly or reportedly visible (0.5 to 4 px)",
    "error_px": "px, median",
    "in_95": "% of errors inside the reported 95% ellipse",
    "good": "sightings per frame within 1.5 px",
    "wrong": "% of sightings further off, or of hidden points",
    "age": "frames since the first sighting, mean over the good ones",
    "lifetime": "frames from a track's first sighting to its last good one, mean",
    "success": "% area under the curve of overlap with the true box",
    "precision": "% of frames with the centre within 20 px",
    "absent": "% of frames without the target in which it was reported unseen",
    "false_claim": "% of frames reported visible with an overlap under 0.1",
    "false_loss": "% of frames reported unseen with an overlap over 0.5",
    "within_5px": "% of frames with a corner error (root mean square) under 5 px",
    "within_1px": "% under 1 px",
    "pck": "% of joints within a tenth of the figure's size",
    "pck_ends": "% of wrists and ankles within it",
    "avg_jaccard": "% right and reported visible, as TAP-Vid has it (1 to 16 px at 256 x 256)",
    "position": "% of visible points within those thresholds, reported visible or not",
    "occlusion": "% of points rightly reported as visible or hidden",
    "far_claims": "% of points reported visible that are hidden or 8 px off",
    "hota": "% higher order tracking accuracy: the geometric mean of the next two",
    "det_a": "% accuracy of the boxes, whatever their ids",
    "ass_a": "% accuracy of the ids",
    "idf1": "% of boxes that have their object's one id (F1)",
    "mota": "% 100 less misses, false boxes and id switches",
    "id_switches": "times that an object changed its id",
    "not_given": "true points without a track where they first show, which are not scored",
    "unmatched": "tracks that began at no true point, and are not scored",
    "path_mm": "mm, root mean square error of the positions, once the path is aligned",
    "worst_mm": "mm, the largest such error",
    "drift_mm": "mm, root mean square error of the motion over one second",
    "drift_deg": "degrees, the same for the rotation",
    "length_m": "m, along the true path",
    "poses": "that have a true pose of the same moment",
}


@dataclass(frozen=True)
class Curve:
    """One panel of a plot."""

    title: str
    x_label: str
    y_label: str
    x: Floats
    y: Sequence[float]
    log_x: bool = False
    diagonal: bool = False
    """Whether the ideal is y = x."""


def mean(values: Floats) -> float:
    return float(np.mean(values)) if len(values) else np.nan


def percent(flags: Bools) -> float:
    return 100 * mean(flags)


def calibration_curve(distances2: Floats) -> Curve:
    """Compare the probability that each ellipse claims with the share of errors inside it."""
    claimed = np.linspace(0, 99.5, 100)
    inside = [percent(distances2 < -2 * np.log1p(-level / 100)) for level in claimed]
    return Curve("Calibration", "claimed (%)", "errors inside (%)", claimed, inside, diagonal=True)
