"""Trackers side by side on the same cases, as a table."""

import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.stats import gmean


@dataclass
class Case:
    frames: list
    target: object
    score: Callable
    """From all results to figures by name, and perhaps a curve named `calibration`."""
    fps: float = 30.0
    name: str = ""
    stamps: np.ndarray | None = None
    inputs: dict = field(default_factory=dict)
    """For each keyword of `update`, a value for each frame."""
    parameters: dict = field(default_factory=dict)

    def run(self, make):
        """Return every frame's result, and the CPU seconds of each but the first."""
        tracker, results, spent = make(**self.parameters), [], []
        for k, frame in enumerate(self.frames):
            stamp = k / self.fps if self.stamps is None else float(self.stamps[k])
            inputs = {name: values[k] for name, values in self.inputs.items()}
            began = time.process_time()
            if k:
                results.append(tracker.update(frame, stamp, **inputs))
            else:
                results.append(tracker.start(frame, stamp, self.target, **inputs))
            spent.append(time.process_time() - began)
        return results, np.array(spent[1:] or spent)


def compare(makers, cases, columns, save=None, runs=1):
    """Print each tracker's mean scores, and its CPU time as a multiple of the first one's.

    All trackers take their turn on a case before the next, so that a change of load touches them
    alike. With more `runs`, each frame's best time counts. Our trackers' names begin with a
    backtick; the others have no covariance.
    """
    scored, tuned = {name: [] for name in makers}, []
    for case in cases:
        tuned.append(was_tuned_on(case.name))
        repeats = [{name: case.run(make) for name, make in makers.items()} for _ in range(runs)]
        for name, (results, _) in repeats[0].items():
            scores, spent = case.score(results), np.min([each[name][1] for each in repeats], 0)
            if not name.startswith("`"):
                scores.update(in_95=np.nan, calibration=None)
            worst = np.percentile(spent, 99) / np.median(spent)
            scored[name].append(scores | {"cpu": spent.mean(), "worst": worst})
    report(scored, tuned, [*columns, "cpu", "worst"], save)


def report(scored, tuned, columns, save):
    """`scored` has each tracker's scores for each case, and `tuned` a flag for each case."""
    rows = {name: _summary(scores, tuned, columns) for name, scores in scored.items()}
    unit = next(iter(rows.values()))["cpu"]
    if 0 < sum(tuned) < len(tuned):
        columns = [columns[0], "tuned", "others", *columns[1:]]
    print(f"\n| Tracker | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for name, row in rows.items():
        row["cpu"] /= unit
        cells = [f"{row[c]:.{2 if c in ('cpu', 'worst') else 3}g}" for c in columns]
        print(f"| {name} | {' | '.join(cells).replace('nan', '')} |", flush=True)
    if save:
        save.write_text(json.dumps({"columns": columns, "rows": rows}))


def was_tuned_on(name):
    lines = Path(__file__).with_name("tuned_on.txt").read_text().splitlines()
    known = [word for line in lines if not line.startswith("#") for word in line.split()]
    return _plain(name) in map(_plain, known)


def _plain(name):
    return re.sub("[^a-z0-9]", "", name.lower())


def _summary(scores, tuned, columns):
    def mean(column, chosen=slice(None)):
        values = np.array([each[column] for each in scores], float)[chosen]
        if not (values := values[np.isfinite(values)]).size:
            return np.nan
        # The paths of a room and of a street differ a hundredfold.
        return float(gmean(values) if column == "path_mm" else values.mean())

    row = {column: mean(column) for column in columns}
    row["tuned"], row["others"] = (mean(columns[0], np.equal(tuned, t)) for t in (True, False))
    if curves := [each["calibration"] for each in scores if each.get("calibration")]:
        inside = np.ma.masked_invalid([curve.y for curve in curves]).mean(axis=0)
        row["calibration"] = curves[0].x.tolist(), inside.tolist()
    return row
