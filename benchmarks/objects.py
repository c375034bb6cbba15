"""mean_shift beside CSRT, KCF and OpenCV's mean shift. Needs opencv-contrib-python-headless."""

import measure  # isort: split

from functools import partial

import cv2
import numpy as np
import peers
from comparison import Case, compare
from sequences import find_sequences

import feature_tracker as ft
from feature_tracker.evaluation.object_metrics import BoxComparison
from feature_tracker.evaluation.object_scenes import object_scenes, true_box

CUES = [
    "template",
    "color",
    "silhouette",
    "optical_flow",
    "kalman",
    "distractors",
    "weigh_surround",
    "adapt_size",
    "adapt_aspect",
    "camera_motion",
    "redetect",
]


def score(results, truth):
    fields = (
        np.array([getattr(r, name) for r in results]) for name in ("box", "visible", "covariance")
    )
    comparison = BoxComparison(*fields, truth)
    return comparison.scores() | {"calibration": comparison.curves()[-1]}


def case(frames, truth, *rate_and_name):
    """Some of OTB's videos go on beyond their truth."""
    return Case(frames[: len(truth)], truth[0], partial(score, truth=truth), *rate_and_name)


def cases(folder):
    if folder:
        return (case(s.frames(), s.boxes(), s.fps, s.name) for s in find_sequences(folder))
    return (
        case(list(scene.frames()), np.array([true_box(scene, k) for k in range(scene.count)]))
        for scene in object_scenes().values()
    )


if __name__ == "__main__":
    options, ours = measure.sequence_parser(__doc__).parse_args(), partial(ft.create, "mean_shift")
    if options.ablation:
        makers = {"`mean_shift`": ours} | measure.without_each(ours, CUES)
        makers["`iterations=0`"] = partial(ours, iterations=0)
    elif not hasattr(cv2, "TrackerCSRT_create"):
        raise SystemExit(__doc__)
    else:
        makers = {name: partial(peers.BoxTracker, name) for name in ("CSRT", "KCF")}
        makers |= {"cv2.meanShift": peers.MeanShift, "`mean_shift`": ours}
        makers["`mean_shift`, paper"] = partial(ours, preset="paper")
    compare(
        makers,
        cases(options.sequences),
        ["success", "absent", "false_claim", "false_loss", "in_95"],
        options.save,
    )
