"""Numbers and sections of calibration files, and what becomes of their faults."""

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import InputError
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.yaml_files import read_yaml

Section = dict[str, object]

DECIMAL_POINTS = "write decimals with a point"
_LIKENESS = 0.82
_DISTORTION_KEY = re.compile(r"d|k[1-6]|p[12]|(?!.*(model|type|distance)).*(dist|coef).*")


class _NamedError(InputError):
    """A fault whose message already says which file it is in."""


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Turn whatever a malformed calibration raises into an error that names it."""
    try:
        yield
    except _NamedError:
        raise
    except KeyError as error:
        raise _NamedError(f"the calibration {name} has no {error.args[0]}") from error
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise _NamedError(f"the calibration {name} is not valid: {error}") from error


@contextmanager
def naming_itself() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _NamedError(str(error)) from error


def read_section(file: Path) -> Section:
    with naming_itself():
        return section(read_yaml(file))


def adding_right(base: Calibration, read: Callable[[], tuple[Intrinsics, Floats]]) -> Calibration:
    """Add the camera that `read` returns with its 4 x 4 from the left one, or note why not."""
    try:
        with naming("of the right camera"):
            camera, mount = read()
            return base.with_right(camera, mount[:3, :3], mount[:3, 3])
    except InputError as error:
        return replace(base, why_no_right=str(error))


def adding_imu(base: Calibration, read: Callable[[], tuple[Floats, float]]) -> Calibration:
    """Add the IMU's mount and time shift that `read` returns, or note why not."""
    try:
        with naming("of the IMU"):
            return base.with_imu(*read())
    except InputError as error:
        return replace(base, why_no_imu=str(error))


def section(mapping: object) -> Section:
    if not isinstance(mapping, dict):
        raise TypeError(f"expected 'name: value' lines, not a {type(mapping).__name__}")
    for key, value in mapping.items():
        if value is None and re.fullmatch(r"\d[\de.+-]*", str(key)):
            raise ValueError(f"{key} stands alone; {DECIMAL_POINTS}")
    return {str(key).lower(): value for key, value in mapping.items()}


def refuse_misspelt(values: Section, optional: Sequence[str], others: Sequence[str] = ()) -> None:
    """Refuse a key that was probably meant for an absent `optional` one, and is not in `others`.

    Unknown keys as such are fine, since other programs keep their own in the same files.
    """
    absent = [key for key in optional if key not in values]
    for key in sorted(values.keys() - {*optional, *others}):
        for meant in difflib.get_close_matches(key[:60], optional, 1, _LIKENESS):
            if meant in absent:
                raise ValueError(f"unknown key '{key}'; did you mean '{meant}'?")


def distortion_in(values: Section, *keys: str) -> tuple[float, ...]:
    """Return the coefficients under the first of `keys` that is there; none for an ideal lens."""
    key = next((key for key in keys if key in values), None)
    if key is None:
        for stray in filter(_DISTORTION_KEY.fullmatch, values):
            raise ValueError(f"unknown key '{stray}'; the distortion goes under '{keys[0]}'")
        return ()
    numbers = floats(values[key] or [])
    # Measured coefficients are never whole, but the two halves of -0,28 are.
    whole_ones = [value for value in numbers if value and value.is_integer()]
    if whole_ones and (len(numbers) > 5 or all(value.is_integer() for value in numbers)):
        raise ValueError(
            f"{key} has {len(numbers)} values, with {whole_ones[0]:g}; {DECIMAL_POINTS}"
        )
    return numbers


def whole(value: object) -> int:
    return int(number(value))


def number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise TypeError(f"expected a number, not a {type(value).__name__}")
    if re.fullmatch(r"[-+]?\d*,\d[\de+-]*", str(value), re.IGNORECASE):
        raise ValueError(f"{value} has a comma; {DECIMAL_POINTS}")
    return float(value)


def floats(values: object) -> tuple[float, ...]:
    data = values["data"] if isinstance(values, dict) else values
    if not isinstance(data, Sequence) or isinstance(data, str):
        raise TypeError(f"expected a list of numbers, not a {type(data).__name__}")
    return tuple(number(v) for row in data for v in (row if isinstance(row, list) else [row]))


def transform(values: object) -> Floats:
    """Return a 4 x 4 matrix; its last row may be left out."""
    numbers = floats(values)
    if len(numbers) not in (12, 16) or not np.isfinite(numbers).all():
        raise ValueError("a transformation needs 16 finite numbers")
    return np.reshape((*numbers[:12], 0, 0, 0, 1), (4, 4))


def matrix_of(fx: float, fy: float, cx: float, cy: float) -> tuple[float, ...]:
    return fx, 0, cx, 0, fy, cy, 0, 0, 1
