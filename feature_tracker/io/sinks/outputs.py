"""Output files that appear under their names only once all of them are complete."""

import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from feature_tracker.core.errors import OutputError
from feature_tracker.io.sinks.report import Report


class Writer(ABC):
    """Takes reports, and writes them to one file."""

    @abstractmethod
    def write(self, report: Report) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Finish the file, or raise if it is not whole."""


class Outputs:
    """Hands out scratch paths beside the real ones. On any exception, nothing is left."""

    def __init__(self, overwrite: bool, inputs: Sequence[Path] = ()) -> None:
        self._overwrite = overwrite
        self._inputs = {path.resolve() for path in inputs}
        self._staged: dict[Path, tuple[Path, tempfile.TemporaryDirectory[str]]] = {}

    def stage(self, path: Path) -> Path:
        """Return where to write what shall become `path`."""
        target = path.resolve()
        with failing_as(path):
            if target in self._inputs or target in self._staged:
                raise OutputError(f"{path} is already an input or output of this run")
            if target.exists() and not target.is_file():
                raise OutputError(f"{path} is not a regular file; name a file to write")
            if target.exists() and not self._overwrite:
                raise OutputError(f"{path} exists; add --force to replace it")
            folder = tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent)
        scratch = Path(folder.name, f"partial{path.suffix.lower()}")
        self._staged[target] = scratch, folder
        return scratch

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            if error is None:
                self._publish()
        finally:
            for _, folder in self._staged.values():
                with suppress(OSError):
                    folder.cleanup()

    def _publish(self) -> None:
        for target, (scratch, _) in self._staged.items():
            with failing_as(target), scratch.open("rb") as file:
                os.fsync(file.fileno())
        for target, (scratch, _) in self._staged.items():
            with failing_as(target):
                scratch.replace(target)


@contextmanager
def failing_as(name: object) -> Iterator[None]:
    """Report a failure of the operating system as one to write `name`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {name}: {error.strerror or error}") from error
