"""The point trackers beside OpenCV's optical-flow front end."""

import measure  # isort: split

from functools import partial

import cv2
import peers
from comparison import Case, compare
from sequences import point_videos

import feature_tracker as ft
from feature_tracker.evaluation.point_metrics import compare_with_scene, compare_with_truth
from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.runtime.methods import methods_for

ABLATIONS = [
    {"filter": "kalman_slow"},
    {"filter": "kalman_fast"},
    {"association": "nearest"},
    {"measurement": "corner"},
    {"search_radius": 0},
    *({name: False} for name in ("scene_motion", "local_flow", "fit_blur", "refresh_patches")),
    *({name: False} for name in ("flow_links", "reject_outliers", "audition", "even_coverage")),
]


def rendered(given):
    for scene in point_scenes().values():
        frames = list(scene.frames())
        points = cv2.goodFeaturesToTrack(frames[0], 100, 0.01, 20)[:, 0] if given else None
        yield Case(
            frames,
            points,
            lambda results, scene=scene: compare_with_scene(results, scene).scores(),
        )


def recorded(folder):
    for name, frames, truth in point_videos(folder):

        def score(results, truth=truth):
            return compare_with_truth(dict(enumerate(results)), truth)[0].scores()

        yield Case(frames, truth.positions[(truth.frames == 0) & truth.visible], score, name=name)


def makers(ablation, **common):
    trackers = {
        "optical flow": peers.OpticalFlow,
        "`imm_jv`": partial(ft.create, "imm_jv", **common),
    }
    if ablation:
        for change in ABLATIONS:
            ((name, value),) = change.items()
            trackers[f"`{name}={str(value).lower()}`"] = partial(
                ft.create, "imm_jv", **common, **change
            )
        return trackers
    for method in methods_for("points"):
        trackers[f"`{method}`"] = partial(ft.create, method, **common)
        if common:
            trackers[f"`{method}`, paper"] = partial(ft.create, method, preset="paper", **common)
    return trackers


if __name__ == "__main__":
    options = measure.sequence_parser(__doc__).parse_args()
    if options.sequences or not options.ablation:
        cases = recorded(options.sequences) if options.sequences else rendered(given=True)
        compare(
            makers(options.ablation, replenish=False),
            cases,
            ["jaccard", "error_px", "in_95"],
            options.save,
        )
    if not options.sequences:
        compare(
            makers(options.ablation),
            rendered(given=False),
            ["good", "wrong", "age", "jaccard"],
            options.save,
        )
