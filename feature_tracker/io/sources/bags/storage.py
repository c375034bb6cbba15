"""One file of a bag: through its index where that is intact, else from front to back."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

import zstandard
from rosbags import rosbag1, rosbag2

from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_IMAGE_BYTES
from feature_tracker.io.sources.bags import salvage, storage_suffix
from feature_tracker.io.sources.bags.salvage import Record
from feature_tracker.io.sources.recording import Warn

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


class StorageFile:
    """Damage shows as almost any exception in the libraries underneath, so all are caught."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self._name, self._warn = path, warn
        self._suffix = storage_suffix(path)
        self.is_ros1 = self._suffix == ".bag"
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._path = self._unpacked(path) if path.suffix.lower() == ".zstd" else path
        self.counts: Counter[tuple[str, str]] = Counter()
        """Messages by topic and type."""
        try:
            with self._reader() as reader:
                for connection in reader.connections:
                    self.counts[connection.topic, connection.msgtype] += connection.msgcount
            # Rows that SQLite has only journalled are hidden from the indexed reader.
            self._indexed = not Path(f"{self._path}-wal").exists()
        except Exception:
            self._indexed = False
        if not self._indexed:
            self.counts = Counter((topic, kind) for topic, kind, _, _ in self._scan())
            total = sum(self.counts.values())
            warn(f"{path} is cut off or damaged; reading the {total} messages that are whole")

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        count = 0
        try:
            for topic, kind, time, data in self._read(topics) if self._indexed else self._scan():
                if topic in topics:
                    count += 1
                    yield topic, kind, time, _inflated(data)
        except Exception as error:
            self._warn(f"{self._name} is damaged after {count} messages: {error}")

    def _reader(self) -> rosbag1.Reader | rosbag2.Reader:
        return rosbag1.Reader(self._path) if self.is_ros1 else rosbag2.Reader(self._path)

    def _read(self, topics: Collection[str]) -> Iterator[Record]:
        with self._reader() as reader:
            connections = [item for item in reader.connections if item.topic in topics]
            for connection, time, data in reader.messages(connections) if connections else ():
                yield connection.topic, connection.msgtype, time, data

    def _scan(self) -> Iterator[Record]:
        with suppress(Exception):  # the scan ends where the damage begins
            yield from salvage.SCANNERS[self._suffix](self._path)

    def _unpacked(self, path: Path) -> Path:
        self._scratch = tempfile.TemporaryDirectory(prefix="feature_tracker_")
        target = Path(self._scratch.name, f"unpacked{self._suffix}")
        try:
            with (
                path.open("rb") as packed,
                target.open("wb") as plain,
                suppress(zstandard.ZstdError),
            ):
                shutil.copyfileobj(zstandard.ZstdDecompressor().stream_reader(packed), plain)
        except OSError as error:
            raise InputError(f"cannot unpack {path} to {target}: {error.strerror}") from error
        return target


def _inflated(data: bytes) -> bytes:
    if data[:4] != _ZSTD_MAGIC:
        return data
    reader = zstandard.ZstdDecompressor().stream_reader(data)
    pieces = (reader.read(2**20) for _ in range(MOST_IMAGE_BYTES >> 20))
    return b"".join(iter(lambda: next(pieces, b""), b""))
