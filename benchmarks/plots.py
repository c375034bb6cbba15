"""Plots of accuracy against CPU time, and of calibration, from tables saved with --save."""

import argparse
import json
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

OURS, PEERS = "#1666b0", "#777777"


def accuracy(tables):
    figure = Figure(figsize=(3.7 * min(len(tables), 3), 3.1 * -(-len(tables) // 3)), layout="tight")
    for index, (title, table) in enumerate(tables.items(), 1):
        axes = figure.add_subplot(-(-len(tables) // 3), min(len(tables), 3), index)
        column = table["columns"][0]
        for name, row in _shown(table).items():
            place, colour = (row["cpu"], row[column]), OURS if name.startswith("`") else PEERS
            axes.plot(*place, "o", color=colour)
            offset = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
            axes.annotate(name.strip("`"), place, color=colour, fontsize=9, **offset)
        axes.set(title=title, xlabel="CPU time, relative", ylabel=column, xscale="log")
        times = [row["cpu"] for row in _shown(table).values()]
        axes.set_xlim(min(times) / 3, max(times) * 3)
        axes.set_ylim(bottom=0, top=1.2 * max(row[column] for row in table["rows"].values()))
        axes.set_xticks(_round_numbers(*axes.get_xlim()))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    return figure


def calibration(tables):
    figure = Figure(figsize=(5.2, 4.8), layout="tight")
    axes = figure.add_subplot()
    axes.plot([0, 100], [0, 100], "--", color=PEERS, label="exact")
    for title, table in tables.items():
        for name, row in _shown(table).items():
            if "calibration" in row:
                axes.plot(*row["calibration"], label=f"{name.strip('`')}: {title}")
    axes.set(xlabel="probability that an ellipse claims (%)", ylabel="errors inside it (%)")
    axes.legend(fontsize=8, loc="lower right")
    axes.grid(alpha=0.3)
    return figure


def _shown(table):
    """Return the peers and the first of our methods; the others would lie on top of it."""
    ours = next(name for name in table["rows"] if name.startswith("`"))
    return {n: row for n, row in table["rows"].items() if n == ours or not n.startswith("`")}


def _round_numbers(low, high):
    steps = (1, 2, 5) if high < 30 * low else (1,)
    numbers = [step * 10.0**power for power in range(-3, 4) for step in steps]
    return [number for number in numbers if low <= number <= high]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="+", help="their names become the titles")
    parser.add_argument("--into", type=Path, default=Path("docs"))
    options = parser.parse_args()
    tables = {path.stem: json.loads(path.read_text()) for path in options.tables}
    for plot in (accuracy, calibration):
        plot(tables).savefig(options.into / f"{plot.__name__}.png", dpi=90)
