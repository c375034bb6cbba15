"""point_cloud beside a chain of optical-flow homographies and SIFT matching."""

import measure  # isort: split

from functools import partial

import numpy as np
import peers

import feature_tracker as ft
from feature_tracker.evaluation.object_metrics import corner_errors, corner_scores
from feature_tracker.evaluation.object_scenes import plane_scenes
from feature_tracker.io.formats.truth import read_region_truth


def score(results, truth):
    return corner_scores(corner_errors(np.array([result.corners for result in results]), truth))


def visible_corners(scene, frame):
    """NaN while the card's middle is hidden, since no tracker can be exact then."""
    card = scene.sheets[1]
    hidden = any(
        sheet.clearance(card.corners(frame).mean(axis=0)[None], frame) < 0
        for sheet in scene.sheets[2:]
    )
    return card.corners(frame) * (np.nan if hidden else 1)


def cases(folder):
    if folder:
        sequences = (
            (frames, read_region_truth(path).corners)
            for frames, path in measure.recorded_sequences(folder)
        )
    else:
        sequences = (
            (
                list(scene.frames()),
                np.array([visible_corners(scene, k) for k in range(scene.count)]),
            )
            for scene in plane_scenes().values()
        )
    return ((frames, truth[0], partial(score, truth=truth)) for frames, truth in sequences)


if __name__ == "__main__":
    options, ours = measure.options(__doc__), partial(ft.create, "point_cloud")
    makers = {"flow chain": peers.FlowChain, "`point_cloud`": ours}
    if options.ablation:
        parts = (
            "rao_blackwell",
            "weigh_geometry",
            "replace_motion_points",
            "refine_corners",
            "redetect",
        )
        makers |= measure.without_each(ours, parts)
    else:
        makers |= {
            "`point_cloud`, paper": partial(ours, preset="paper"),
            "SIFT": peers.SiftMatching,
        }
    measure.compare(makers, cases(options.sequences), ["within_5px", "within_1px"])
