"""Tracks as CSV, JSON Lines, MOTChallenge text or a bag."""

import csv
import io
import json
import sys
from contextlib import suppress
from pathlib import Path

from feature_tracker.core.errors import OutputError
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.io.formats.mot import mot_line
from feature_tracker.io.sinks.columns import columns
from feature_tracker.io.sinks.outputs import Outputs, Writer
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.bags import import_error

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def open_writer(path: Path | None, outputs: Outputs, topic: str, of_objects: bool) -> Writer:
    """Choose the format by the file's extension; without a file, CSV goes to standard output."""
    if path is None or str(path) == "-":
        return CsvWriter(None)
    suffix = path.suffix.lower()
    if suffix in (".csv", ".jsonl"):
        return (CsvWriter if suffix == ".csv" else JsonLinesWriter)(outputs.stage(path))
    if suffix == ".txt" and of_objects:
        return MotWriter(outputs.stage(path))
    if suffix != ".mcap":
        more = ", or .txt for MOTChallenge" * of_objects
        raise OutputError(
            f"cannot tell the format of {path}; end it in .csv, .jsonl or .mcap{more}"
        )
    return open_bag_writer(path, outputs, topic)


def open_bag_writer(path: Path, outputs: Outputs, topic: str, with_tf: bool = True) -> Writer:
    """`topic` is that of the tracks. `with_tf` says whether odometry also goes to `/tf`."""
    try:
        from feature_tracker.io.sinks.bag import McapWriter
    except ImportError as error:
        raise OutputError(import_error(error)) from error
    return McapWriter(outputs.stage(path), topic, with_tf)


class TextWriter(Writer):
    """Writes to a text file, or to standard output."""

    def __init__(self, path: Path | None) -> None:
        self._owned = path is not None
        self._file = path.open("w", encoding="utf-8", newline="") if path else sys.stdout
        if not path and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # names need not fit the locale

    def close(self) -> None:
        self._file.flush()

    def __del__(self) -> None:
        with suppress(OSError, AttributeError):  # a full disk has been reported already
            if self._owned:
                self._file.close()


class CsvWriter(TextWriter):
    """A row per track and frame."""

    def __init__(self, path: Path | None) -> None:
        super().__init__(path)
        self._has_header = False

    def write(self, report: Report) -> None:
        table, writer = columns(report), csv.writer(self._file, lineterminator="\n")
        if not self._has_header:
            writer.writerow(["frame", "stamp", *table])
            self._has_header = True
        for column in table.keys() & {"id", "label"}:
            table[column] = [_defused(name) for name in table[column]]
        start = report.frame.index, exact_seconds(report.frame.stamp_ns)
        writer.writerows((*start, *row) for row in zip(*table.values(), strict=True))


class JsonLinesWriter(TextWriter):
    """A line per frame."""

    def write(self, report: Report) -> None:
        table, frame = columns(report), report.frame
        tracks = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        stamp = exact_seconds(frame.stamp_ns)
        listed = json.dumps(tracks, separators=(",", ":"), ensure_ascii=False)
        self._file.write(f'{{"frame":{frame.index},"stamp":{stamp},"tracks":{listed}}}\n')


class MotWriter(TextWriter):
    """MOTChallenge's text: a row for each object that is seen."""

    def write(self, report: Report) -> None:
        assert isinstance(report.result, tuple)
        for track in report.result:
            if track.visible:
                self._file.write(mot_line(report.frame.index, track.id, track.box, track.quality))


def exact_seconds(stamp_ns: int) -> str:
    """A float would round a stamp of the epoch to a quarter of a microsecond."""
    seconds, nanoseconds = divmod(abs(stamp_ns), NANOSECONDS)
    return f"{'-' if stamp_ns < 0 else ''}{seconds}.{nanoseconds:09d}"


def _defused(name: float | str | None) -> float | str | None:
    """Keep a spreadsheet from running a name as a formula."""
    is_risky = isinstance(name, str) and name.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{name}" if is_risky else name
