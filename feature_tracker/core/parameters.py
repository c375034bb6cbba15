"""One declaration per parameter, from which checks, ROS parameters and the docs all derive."""

import array
import dataclasses
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.errors import ParameterError, suggest

Value = bool | int | float | str
ValueT = TypeVar("ValueT", bound=Value)
P = TypeVar("P", bound="Parameters")

PRESETS = ("default", "paper")
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "on", "1"), True)
_BOOLEANS |= dict.fromkeys(("false", "no", "n", "off", "0"), False)


@dataclass(frozen=True)
class Declaration:
    """A parameter's meaning and allowed values. Its type is that of its default."""

    default: Value
    help: str
    unit: str = ""
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    paper: Value | None = None
    """The value under `preset="paper"`, where that differs."""
    live: bool = False
    """Whether it may change while tracking."""
    takes_numbers: bool = False
    """Whether a list of numbers may stand in for their text."""
    takes_array: bool = False
    """Whether an image may stand in for the path of one."""
    is_path: bool = False
    """Whether it names a file or folder, unless it is one of `shipped`."""
    shipped: tuple[str, ...] = ()

    def preset_value(self, preset: str) -> Value:
        return self.paper if preset == "paper" and self.paper is not None else self.default

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        kinds = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        kind = kinds[type(self.default)]
        if self.range is None:
            return kind
        return f"{kind} from {self.range[0]:.10g} to {self.range[1]:.10g} {self.unit}".rstrip()

    def checked(self, name: str, value: object) -> Value | Pixels:
        """Return `value` in the declared type. Text is read as it would be on a command line."""
        if self.takes_array and isinstance(value, np.ndarray):
            return value.copy()
        converted = self._converted(value)
        if isinstance(converted, str) and self.choices and converted not in self.choices:
            raise ParameterError(f"{name} cannot be {value!r}; {suggest(converted, self.choices)}")
        if converted is None or (
            self.range and not self.range[0] <= float(converted) <= self.range[1]
        ):
            shown = " ".join(repr(value).split())
            raise ParameterError(f"{name} must be {self.allowed}, not {shown:.60}")
        return converted

    def _converted(self, value: object) -> Value | None:
        if isinstance(self.default, str):
            if self.takes_numbers and isinstance(value, Sequence | array.array | numbers.Real):
                return value if isinstance(value, str) else _joined(value)
            if value is None and not self.default:
                return ""
            return os.fspath(value) if isinstance(value, str | os.PathLike) else None
        if isinstance(self.default, bool):
            if isinstance(value, str):
                return _BOOLEANS.get(value.strip().lower())
            is_bit = isinstance(value, int | np.integer | np.bool_) and value in (0, 1)
            return bool(value) if is_bit else None
        if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
            return None
        try:
            number = float(value)
        except (ValueError, OverflowError):
            return None
        if isinstance(self.default, int):
            return int(number) if number.is_integer() else None
        return number if math.isfinite(number) else None


def _joined(values: Iterable[object] | numbers.Real) -> str:
    if isinstance(values, numbers.Real):
        return str(values)
    return ";".join(
        ",".join(map(str, row)) if isinstance(row, list) else str(row) for row in values
    )


def number_rows(name: str, text: str, width: int) -> list[Floats]:
    """Read numbers, separated in any usual way, as rows of `width`."""
    try:
        values = np.array([float(word) for word in re.findall(r"[^\s,;\[\]()]+", text)])
    except ValueError:
        raise ParameterError(f"{name} must be numbers, not '{text:.60}'") from None
    if len(values) % width or not np.isfinite(values).all():
        raise ParameterError(f"{name} takes finite numbers in groups of {width}, not '{text:.60}'")
    return list(values.reshape(-1, width))


def parameter(
    default: ValueT,
    help: str,
    *,
    unit: str = "",
    range: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
    paper: ValueT | None = None,
    live: bool = False,
    takes_numbers: bool = False,
    takes_array: bool = False,
    is_path: bool = False,
    shipped: tuple[str, ...] = (),
) -> ValueT:
    """Declare a field of a `Parameters` dataclass; the arguments are those of `Declaration`."""
    declaration = Declaration(
        default,
        help,
        unit,
        range,
        choices,
        paper,
        live,
        takes_numbers,
        takes_array,
        is_path,
        shipped,
    )
    return dataclasses.field(default=default, metadata={"declaration": declaration})


def redeclared(base: "type[Parameters]", name: str, paper: ValueT) -> ValueT:
    """Declare a base's field again, for a method whose paper has another value for it."""
    declaration = dataclasses.replace(base.declarations()[name], paper=paper)
    default = cast(ValueT, declaration.default)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


def borrowed(owner: "type[Parameters]", name: str, default: ValueT) -> ValueT:
    """Declare a field as `owner` does, for a method that builds on it and follows no paper."""
    declaration = dataclasses.replace(owner.declarations()[name], default=default, paper=None)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True, eq=False)
class Parameters:
    """Base of the frozen dataclasses that hold checked parameters."""

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            object.__setattr__(self, name, declaration.checked(name, getattr(self, name)))

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {field.name: field.metadata["declaration"] for field in dataclasses.fields(cls)}

    @classmethod
    def from_values(cls: type[P], values: Mapping[str, object], preset: object = "default") -> P:
        """Return the preset's parameters with `values` laid over them."""
        preset = Declaration("default", "", choices=PRESETS).checked("preset", preset)
        cls._refuse_unknown(values)
        base = {name: item.preset_value(str(preset)) for name, item in cls.declarations().items()}
        return cls(**{**base, **values})

    def changed_live(self: P, changes: Mapping[str, object]) -> P:
        """Return a copy with changes, refusing those that a running tracker cannot follow."""
        self._refuse_unknown(changes)
        changed = dataclasses.replace(self, **changes)
        for name in changes:
            same = np.array_equal(getattr(self, name), getattr(changed, name))
            if not same and not self.declarations()[name].live:
                raise ParameterError(f"{name} cannot change while tracking: it shapes the tracks")
        return changed

    @classmethod
    def _refuse_unknown(cls, values: Mapping[str, object]) -> None:
        known = cls.declarations()
        for name in values:
            if name not in known:
                raise ParameterError(f"unknown parameter '{name}'; {suggest(str(name), known)}")
