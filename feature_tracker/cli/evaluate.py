"""`feature-tracker evaluate`."""

import argparse
import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from feature_tracker.drawing.plots import check_plot_name, save_paths, save_plot
from feature_tracker.evaluation.files import evaluate_files
from feature_tracker.evaluation.mot import is_mot_text, mot_scores
from feature_tracker.evaluation.path_metrics import PathComparison
from feature_tracker.evaluation.scores import MEANINGS, Scores
from feature_tracker.io.formats.path_files import holds_path, read_path
from feature_tracker.io.sinks.outputs import Outputs, failing_as


def run(options: argparse.Namespace) -> None:
    if options.plot:
        check_plot_name(options.plot)
    scores, plot = _of_path(options) if holds_path(options.tracks) else _of_tracks(options)
    if options.plot:
        with Outputs(options.force) as outputs, failing_as(options.plot):
            plot(outputs.stage(options.plot))
    known = {name: value for name, value in scores.items() if math.isfinite(value)}
    if options.json:
        print(json.dumps({name: known.get(name) for name in scores}))
        return
    for name in scores:
        shown = f"{known[name]:.4g}" if name in known else "-"
        print(f"{name:12}{shown:>8}  {MEANINGS[name]}")


def _of_tracks(options: argparse.Namespace) -> tuple[Scores, Callable[[Path], None]]:
    if options.mot or is_mot_text(options.tracks):
        scores, curves = mot_scores(options.tracks, options.truth)
    else:
        scores, curves = evaluate_files(options.tracks, options.truth, options.id, options.tapvid)
    return scores, partial(save_plot, curves)


def _of_path(options: argparse.Namespace) -> tuple[Scores, Callable[[Path], None]]:
    path, given_truth = read_path(options.tracks), read_path(options.truth)
    comparison = PathComparison.of(path, given_truth)
    truth = comparison.truth[:, :3, 3]
    # Only KITTI's truth has no stamps. It is in a camera's frame, where the ground is x and z.
    axes = (0, 2) if given_truth.stamps is None else (0, 1)
    paths = {"odometry": comparison.aligned(), "truth": truth}
    return comparison.scores(), partial(save_paths, paths, axes=axes)
