"""Evaluation curves and paths as figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import OutputError
from feature_tracker.evaluation.scores import Curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")


def check_plot_name(path: Path) -> None:
    """Refuse a plot that could not be written, before the work that it would show."""
    if path.suffix.lower() not in FORMATS:
        raise OutputError(f"cannot plot to {path}; end it in {', '.join(FORMATS)}")
    _figure(1, 1)


def save_paths(paths: Mapping[str, Floats], path: Path, axes: tuple[int, int] = (0, 1)) -> None:
    """Draw named N x 3 positions from above, where two of their `axes` span the ground."""
    figure = _figure(6, 6)
    panel = figure.add_subplot()
    for name, positions in paths.items():
        across, along = positions[:, axes].T
        (line,) = panel.plot(across, along, "--" if name == "truth" else "-", label=name)
        panel.plot(across[:1], along[:1], "o", color=line.get_color())
    across_name, along_name = (f"{'xyz'[axis]} (m)" for axis in axes)
    panel.set(
        title="The path from above; a dot marks its start", xlabel=across_name, ylabel=along_name
    )
    panel.set_aspect("equal", "datalim")
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(path, dpi=110)


def save_plot(curves: Sequence[Curve], path: Path) -> None:
    figure = _figure(4.5 * len(curves), 4)
    for index, curve in enumerate(curves, 1):
        axes = figure.add_subplot(1, len(curves), index)
        if curve.diagonal:
            axes.plot([0, 100], [0, 100], "--", color="grey")
        axes.plot(curve.x, curve.y)
        axes.set(title=curve.title, xlabel=curve.x_label, ylabel=curve.y_label, ylim=(0, 101))
        axes.set_xscale("log" if curve.log_x else "linear")
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def _figure(width: float, height: float) -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise OutputError("plots need Matplotlib; run: pip install matplotlib") from error
    return Figure(figsize=(width, height), constrained_layout=True)
