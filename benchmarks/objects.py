"""mean_shift beside CSRT, KCF and OpenCV's mean shift. Needs opencv-contrib-python-headless."""

import measure  # isort: split

from functools import partial

import cv2
import numpy as np
import peers

import feature_tracker as ft
from feature_tracker.evaluation.object_metrics import BoxComparison
from feature_tracker.evaluation.object_scenes import object_scenes, true_box
from feature_tracker.io.formats.truth import read_region_truth

CUES = [
    "template",
    "color",
    "silhouette",
    "optical_flow",
    "kalman",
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
    return BoxComparison(*fields, truth).scores()


def cases(folder):
    if folder:
        sequences = (
            (frames, read_region_truth(path).boxes, measure.recorded_rate(path))
            for frames, path in measure.recorded_sequences(folder)
        )
    else:
        sequences = (
            (list(scene.frames()), np.array([true_box(scene, k) for k in range(scene.count)]), 30)
            for scene in object_scenes().values()
        )
    return (
        (frames, truth[0], partial(score, truth=truth), rate) for frames, truth, rate in sequences
    )


if __name__ == "__main__":
    options, ours = measure.options(__doc__), partial(ft.create, "mean_shift")
    if options.ablation:
        makers = {"`mean_shift`": ours} | measure.without_each(ours, CUES)
    elif not hasattr(cv2, "TrackerCSRT_create"):
        raise SystemExit(__doc__)
    else:
        makers = {name: partial(peers.BoxTracker, name) for name in ("CSRT", "KCF")}
        makers |= {"`cv2.meanShift`": peers.MeanShift, "`mean_shift`": ours}
        makers["`mean_shift`, paper"] = partial(ours, preset="paper")
    measure.compare(
        makers,
        cases(options.sequences),
        ["success", "absent", "false_claim", "false_loss", "in_95"],
    )
