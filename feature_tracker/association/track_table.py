"""The one table of tracks. Each part of a tracker keeps its per-track arrays in it."""

from collections.abc import Callable
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycles
from feature_tracker.core.arrays import Ints, where
from feature_tracker.core.table import Table, TableT, append_rows, keep_rows


class Births(Protocol):
    """Tracks that begin together, with whatever the parts need to set up their columns."""

    @property
    def given(self) -> bool: ...

    def __len__(self) -> int: ...


BirthsT = TypeVar("BirthsT", bound=Births)


class TrackTable(Generic[BirthsT]):
    """Columns with one row per track, which grow and shrink together."""

    def __init__(self, ids: IdSource, no_births: BirthsT) -> None:
        self._ids, self._no_births = ids, no_births
        self._parts: list[tuple[Table, Callable[[BirthsT], Table]]] = []
        self.life: Lifecycles = self.register(self._begin_lives)

    def __len__(self) -> int:
        return len(self.life.ids)

    def register(self, initiate: Callable[[BirthsT], TableT]) -> TableT:
        """Return a part's columns, empty for now; `initiate` makes their rows for new tracks.

        The returned object stays current, but its arrays are replaced as tracks come and go.
        """
        if self._parts and len(self):
            raise RuntimeError("columns must be registered before the first track is added")
        columns = initiate(self._no_births)
        self._parts.append((columns, initiate))
        return columns

    def attach(self, blank: Callable[[int], TableT]) -> TableT:
        """Return columns whose rows all begin alike; `blank` makes so many.

        These may join at any time, so a part that is not in use need cost nothing.
        """
        columns = blank(len(self))
        self._parts.append((columns, partial(_blank_rows, blank)))
        return columns

    def add(self, births: BirthsT) -> Ints:
        """Append a row per birth to every column, and return the new ids."""
        before = len(self)
        if len(births):
            additions = [initiate(births) for _, initiate in self._parts]
            append_rows([columns for columns, _ in self._parts], additions)
        return self.life.ids[before:].copy()

    def drop_lost(self) -> None:
        rows = where(self.life.alive)
        if len(rows) < len(self):
            keep_rows([columns for columns, _ in self._parts], rows)

    def snapshot(self) -> list[Table]:
        """Return a copy of every column, to which `restore` can go back any number of times."""
        return [columns.take(np.arange(len(self))) for columns, _ in self._parts]

    def restore(self, snapshot: list[Table]) -> None:
        for (columns, _), saved in zip(self._parts, snapshot, strict=True):
            columns.assign(saved.take(np.arange(len(saved))))

    def _begin_lives(self, births: BirthsT) -> Lifecycles:
        return Lifecycles.of_new(self._ids.take(len(births)), births.given)


def _blank_rows(blank: Callable[[int], Table], births: Births) -> Table:
    return blank(len(births))
