"""The lists of datasets: a stamp and some values on each line."""

import csv
import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.text_files import read_lines

_SPREADSHEET_ERROR = re.compile(r"#[A-Z]+[/0A]*[!?A]")


def stamped_rows(file: Path, unit: int) -> Iterator[tuple[int, int, list[str]]]:
    """Yield each line's number, its stamp in nanoseconds, and its other cells.

    `unit` is the nanoseconds of a stamp of 1. No digit is lost, as it would be in a float.
    """
    started = False
    for line, text in enumerate(read_lines(file), 1):
        first, *rest = _cells(text) or ["#"]
        is_remark = first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first)
        is_header = not started and re.match(r"(?!nan|inf)[a-z_]{3}", first, re.IGNORECASE)
        if is_remark or is_header:
            if any(cell.lstrip("#").lower().startswith("timestamp [") for cell in rest):
                raise InputError(f"{file}, line {line}: the timestamp must be the first column")
            continue
        try:
            stamp = Decimal(first) * unit
            if abs(stamp) >= 2**63:
                raise OverflowError
        except ArithmeticError:
            raise InputError(f"{file}, line {line}: '{first:.30}' is not a stamp") from None
        started = True
        yield line, int(stamp), rest


def dated_stamps(file: Path) -> list[int | None]:
    """Read a date and a time of day from each line, as UTC. A frame that was lost has no text."""
    stamps: list[int | None] = []
    for line, text in enumerate(map(str.strip, read_lines(file)), 1):
        found = re.fullmatch(r"(.{10})[ T]+(\d\d:\d\d:\d\d)(?:[.,](\d{1,9}))?", text)
        try:
            moment = datetime.fromisoformat(f"{found[1]} {found[2]}+00:00") if found else None
        except ValueError:
            moment = None
        if found and moment and 1970 <= moment.year < 2200:
            stamps.append(int(moment.timestamp()) * 10**9 + int((found[3] or "").ljust(9, "0")))
        elif text:
            raise InputError(f"{file}, line {line}: '{text:.40}' is not a date and a time")
        else:
            stamps.append(None)
    return stamps


def _cells(text: str) -> list[str]:
    if ";" in text:  # and then commas are decimal
        cells = text.replace(",", ".").split(";")
    elif "," in text and "\t" not in text:
        cells = next(csv.reader([text], skipinitialspace=True))
    else:
        cells = text.split()
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
