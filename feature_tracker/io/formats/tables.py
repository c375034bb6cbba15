"""Tables of numbers as people have them: any usual separator, with or without header or title."""

import csv
import math
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.errors import InputError
from feature_tracker.core.names import plain_name
from feature_tracker.io.formats.text_files import read_lines

_NUMBER = re.compile(r"[+-]?((\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_UNITS = {"", "_", "px", "pixel", "pixels", "s"}
_TRUTH_VALUES = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_SAMPLED_LINES = 1000


class Row(NamedTuple):
    """A line's number, its cells, and what stood between them."""

    line: int
    cells: list[str]
    separator: str


@dataclass(frozen=True)
class TextTable:
    """The cells of a table as text, with the line that each row came from."""

    path: Path
    header: list[str]
    """Lower-case column names without units; empty if the file has none."""
    rows: list[list[str]]
    lines: list[int]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def named(self, names: Sequence[str], synonyms: dict[str, str] | None = None) -> "TextTable":
        """Return the table with `names` as its header, if it has none of its own."""
        header = [(synonyms or {}).get(name, name) for name in self.header or names]
        return TextTable(self.path, header, self.rows, self.lines)

    def texts(self, name: str) -> list[str]:
        if self.header.count(name) != 1:
            problem = "more than one" if name in self.header else "no"
            raise InputError(
                f"{self.path} has {problem} column '{name}'; it has {', '.join(self.header)}"
            )
        column = self.header.index(name)
        return [row[column] for row in self.rows]

    def numbers(self, *names: str, allow_missing: bool = False) -> Floats:
        """Return the named columns, side by side. Missing values are NaN, where allowed."""
        values = np.empty((len(self.rows), len(names)))
        for column, name in enumerate(names):
            for row, cell in enumerate(self.texts(name)):
                value = to_number(cell)
                if value is None or math.isinf(value) or (math.isnan(value) and not allow_missing):
                    raise InputError(
                        f"{self.path}, line {self.lines[row]}: {name} must be a number, "
                        f"not '{cell:.40}'"
                    )
                values[row, column] = value
        return values

    def whole_numbers(self, name: str) -> Ints:
        values = self.numbers(name)[:, 0]
        if (bad := (values != values.round()) | (np.abs(values) > 2**53)).any():
            raise InputError(
                f"{self.path}, line {self.lines[bad.argmax()]}: {name} must be a whole number, "
                f"not {values[bad.argmax()]:g}"
            )
        return values.astype(int)

    def require_distinct(self, keys: Sequence[Hashable], what: str) -> None:
        """Refuse the table if two rows have the same key."""
        first_lines: dict[Hashable, int] = {}
        for key, line in zip(keys, self.lines, strict=True):
            if (first := first_lines.setdefault(key, line)) != line:
                raise InputError(f"{self.path}, line {line}: the same {what} as on line {first}")


def read_table(path: Path) -> TextTable:
    return tabulated(path, *scan_table(path))


def scan_table(path: Path) -> tuple[list[str], Iterator[Row]]:
    """Return the header, and the rows as they are read from the file."""
    numbered = (item for item in enumerate(read_lines(path), 1) if item[1].strip(' \t,;|"'))
    first = list(islice(numbered, _SAMPLED_LINES))
    separator = _separator([line for _, line in first if not _is_comment(line)])
    header: list[str] = []
    lines = chain(first, numbered)
    for number, line in lines:
        cells = _split(line.lstrip().lstrip("#") if _is_comment(line) else line, separator, path)
        headed = {"x", "y"} <= set(header) and len(cells) == len(header)
        if headed and {plain_name(cell) for cell in cells} <= _UNITS:
            continue
        # A damaged first row must be refused, not taken for a title and lost.
        if not _is_comment(line) and (headed or _is_data(cells, separator)):
            if len(list(filter(None, header))) < 2 or (not separator and len(header) != len(cells)):
                header = []  # that line was a title
            rest = (
                Row(at, _split(text, separator, path), separator)
                for at, text in lines
                if not _is_comment(text)
            )
            return header, chain([Row(number, cells, separator)], rest)
        if not _is_comment(line) or "x" in map(plain_name, cells):
            header = [plain_name(cell) for cell in cells]
    raise InputError(f"{path} has no rows of numbers")


def tabulated(path: Path, header: list[str], scanned: Iterable[Row]) -> TextTable:
    """Return rows of `scan_table` as a table, if all have its width."""
    rows = list(scanned)
    width = _filled(header) or max(_filled(row.cells) for row in rows)
    for number, cells, separator in rows:
        if _filled(cells) > width or len(cells) < width:
            hint = "; with decimal commas, separate by semicolons" if separator == "," else ""
            raise InputError(
                f"{path}, line {number}: {len(cells)} values, but {width} are expected"
                f"{hint if len(cells) > width else ''}"
            )
        del cells[width:]
    return TextTable(path, header[:width], [row.cells for row in rows], [row.line for row in rows])


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line.lstrip())


def _separator(lines: list[str]) -> str:
    """Return the separator of the last rows, or nothing for runs of spaces."""
    sample = lines[-20:]
    for candidate in ";\t|,":
        if 2 * sum(candidate in line.strip() for line in sample) >= max(len(sample), 1):
            return candidate
    return ""


def _split(line: str, separator: str, path: Path) -> list[str]:
    if not separator:
        return [cell.strip('"') for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"{path} is not a table: {error}") from error
    return [cell.strip() for cell in cells]


def _is_data(cells: list[str], separator: str) -> bool:
    numeric = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    if separator and len(cells) > 1 and any(numeric):
        return True
    return sum(numeric) >= 2 or (any(numeric[:1]) and _filled(cells) > 1)


def _filled(cells: list[str]) -> int:
    """Count cells up to the last that is not empty; spreadsheets append empty ones."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def to_number(cell: str) -> float | None:
    """Return NaN for an empty cell, and None for one that holds no number."""
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return _TRUTH_VALUES.get(cell.lower(), None if cell else math.nan)
