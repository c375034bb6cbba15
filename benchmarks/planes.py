"""point_cloud beside a chain of optical-flow homographies and SIFT matching."""

import measure  # isort: split

from functools import partial

import numpy as np
import peers
from comparison import Case, compare
from sequences import find_sequences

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


def case(frames, truth, name=""):
    return Case(frames, truth[0], partial(score, truth=truth), name=name)


def cases(folder):
    if folder:
        return (
            case(each.frames(), read_region_truth(each.truth_file).corners, each.name)
            for each in find_sequences(folder)
        )
    return (
        case(list(s.frames()), np.array([visible_corners(s, k) for k in range(s.count)]))
        for s in plane_scenes().values()
    )


if __name__ == "__main__":
    options, ours = measure.sequence_parser(__doc__).parse_args(), partial(ft.create, "point_cloud")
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
    compare(makers, cases(options.sequences), ["within_1px", "within_5px"], options.save)
