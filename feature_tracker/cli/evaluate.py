"""`feature-tracker evaluate`."""

import argparse
import json
import math

from feature_tracker.core.errors import OutputError
from feature_tracker.drawing.plots import FORMATS, save_plot
from feature_tracker.evaluation.files import evaluate_files
from feature_tracker.evaluation.mot import is_mot_text, mot_scores
from feature_tracker.evaluation.scores import MEANINGS
from feature_tracker.io.sinks.outputs import Outputs, failing_as


def run(options: argparse.Namespace) -> None:
    if options.plot and options.plot.suffix.lower() not in FORMATS:
        raise OutputError(f"cannot plot to {options.plot}; end it in {', '.join(FORMATS)}")
    if options.mot or is_mot_text(options.tracks):
        scores, curves = mot_scores(options.tracks, options.truth)
    else:
        scores, curves = evaluate_files(options.tracks, options.truth, options.id, options.tapvid)
    if options.plot:
        with Outputs(options.force) as outputs, failing_as(options.plot):
            save_plot(curves, outputs.stage(options.plot))
    known = {name: value for name, value in scores.items() if math.isfinite(value)}
    if options.json:
        print(json.dumps({name: known.get(name) for name in scores}))
        return
    for name in scores:
        shown = f"{known[name]:.4g}" if name in known else "-"
        print(f"{name:12}{shown:>8}  {MEANINGS[name]}")
