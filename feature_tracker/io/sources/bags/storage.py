"""One file of a bag: through its index where that is intact, else from front to back."""

import re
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
from feature_tracker.io.formats.file_kinds import kind_of
from feature_tracker.io.sources.bags import salvage, storage_suffix
from feature_tracker.io.sources.bags.salvage import Record
from feature_tracker.io.sources.recording import Warn

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_HEAD_BYTES = 4096
_OWN_KINDS = {".mcap": "an MCAP file", ".db3": "an SQLite database", ".bag": "a ROS 1 bag"}


class StorageFile:
    """Damage shows as almost any exception in the libraries underneath, so all are caught."""

    def __init__(self, path: Path, warn: Warn) -> None:
        """A file that is damaged has a `complaint`, for its reader to pass on."""
        self._name, self._warn = path, warn
        self._suffix = storage_suffix(path)
        self.is_ros1 = self._suffix == ".bag"
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._path = self._unpacked(path) if path.suffix.lower() == ".zstd" else path
        self.counts: Counter[tuple[str, str]] = Counter()
        """Messages by topic and type."""
        self.definitions: salvage.Definitions = {}
        try:
            with self._reader() as reader:
                for connection in reader.connections:
                    self.counts[connection.topic, connection.msgtype] += connection.msgcount
                    self.definitions[connection.msgtype] = connection.msgdef.data
            # Rows that SQLite has only journalled are hidden from the indexed reader.
            self._indexed = not Path(f"{self._path}-wal").exists()
        except Exception:
            self._indexed = False
        self.complaint = ""
        if not self._indexed:
            if foreign := _foreign_format(self._path, self._suffix):
                raise InputError(f"{path} is {foreign}")
            self.counts = Counter((topic, kind) for topic, kind, _, _ in self._scan())
            total = sum(self.counts.values())
            self.complaint = (
                f"{path} is cut off or damaged; reading the {total} messages that are whole"
            )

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
            yield from salvage.SCANNERS[self._suffix](self._path, self.definitions)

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


def open_parts(paths: list[Path], warn: Warn) -> list[StorageFile]:
    """Open each part of a bag once, though it may lie there in several forms.

    `ros2 bag play` leaves x.mcap beside x.mcap.zstd, and `rosbag reindex` x.orig.bag beside x.bag.
    """
    forms: dict[str, list[Path]] = {}
    for path in paths:
        forms.setdefault(re.sub(r"\.(zstd|active|orig)\b", "", path.name), []).append(path)
    files = []
    for same in forms.values():
        opened: list[StorageFile] = []
        for path in sorted(same, key=lambda path: len(path.name)):
            if not opened or opened[-1].complaint:
                opened.append(StorageFile(path, warn))
        files.append(max(opened, key=lambda file: (not file.complaint, file.counts.total())))
        if files[-1].complaint:
            warn(files[-1].complaint)
    return files


def _foreign_format(path: Path, suffix: str) -> str:
    """Say what a file is that is no damaged bag, but something whole that is not read."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    kind = kind_of(head)
    if kind and kind != _OWN_KINDS[suffix]:
        return f"{kind}, and not a bag of the kind that {suffix} means"
    if suffix == ".bag" and b"encryptor=rosbag/Aes" in head:
        return "an encrypted bag; run rosbag decrypt first"
    profile = head[21 : 21 + int.from_bytes(head[17:21], "little")]
    if suffix == ".mcap" and kind and len(head) > 32 and len(profile) < 10 and profile != b"ros2":
        name = profile.decode(errors="replace")
        return f"an MCAP file of the profile '{name}', and only ros2 is read" if name else ""
    return ""


def _inflated(data: bytes) -> bytes:
    if data[:4] != _ZSTD_MAGIC:
        return data
    reader = zstandard.ZstdDecompressor().stream_reader(data)
    pieces = (reader.read(2**20) for _ in range(MOST_IMAGE_BYTES >> 20))
    return b"".join(iter(lambda: next(pieces, b""), b""))
