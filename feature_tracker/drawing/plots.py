"""Evaluation curves as a figure."""

from collections.abc import Sequence
from pathlib import Path

from feature_tracker.core.errors import OutputError
from feature_tracker.evaluation.scores import Curve

FORMATS = (".png", ".svg", ".pdf")


def save_plot(curves: Sequence[Curve], path: Path) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise OutputError("plots need Matplotlib; run: pip install matplotlib") from error
    figure = Figure(figsize=(4.5 * len(curves), 4), constrained_layout=True)
    for index, curve in enumerate(curves, 1):
        axes = figure.add_subplot(1, len(curves), index)
        if curve.diagonal:
            axes.plot([0, 100], [0, 100], "--", color="grey")
        axes.plot(curve.x, curve.y)
        axes.set(title=curve.title, xlabel=curve.x_label, ylabel=curve.y_label, ylim=(0, 101))
        axes.set_xscale("log" if curve.log_x else "linear")
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)
