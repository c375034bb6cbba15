"""Services that answer with `success`, and with a `message` that says why not."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from feature_tracker.core.errors import TargetError


class Outcome(Protocol):
    """The response of such a service."""

    success: bool
    message: str


@contextmanager
def answering(response: Outcome) -> Iterator[None]:
    """Report a refused target to the caller, and anything that ends well as a success."""
    try:
        yield
    except TargetError as error:
        response.message = str(error)
    else:
        response.success = True
