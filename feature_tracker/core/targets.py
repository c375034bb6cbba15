"""The check that every kind of target goes through first."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TargetError


def finite_numbers(target: object, expected: str) -> Floats:
    """Return a copy of a target as floats; `expected` says what it should have been."""
    try:
        values = np.array(target, dtype=float)
    except (TypeError, ValueError) as error:
        shown = " ".join(repr(target).split())
        raise TargetError(f"expected {expected}, not {shown:.60}") from error
    if not np.isfinite(values).all():
        raise TargetError(f"expected {expected}, but a value is NaN or infinite")
    return values
