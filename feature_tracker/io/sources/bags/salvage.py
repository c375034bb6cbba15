"""Front-to-back readers for bags that lost their index, as a power loss leaves them.

Each yields what is whole, and raises or stops where the file breaks off.
"""

import bz2
import io
import sqlite3
import struct
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

import lz4.frame
from mcap import records
from mcap.stream_reader import StreamReader

from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.limits import MOST_IMAGE_BYTES

Record = tuple[str, str, int, bytes]
"""Topic, message type, time of recording in nanoseconds, serialised message."""
Definitions = dict[str, str]
"""By type, the text of its definition. The scanners add those that they pass."""

_ROS1_MAGIC = b"#ROSBAG V2.0\n"
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CONNECTION = b"\x02", b"\x05", b"\x07"
_ROS1_UNPACKERS: dict[bytes, Callable[[bytes], bytes]] = {
    b"bz2": bz2.decompress,
    b"lz4": lz4.frame.decompress,
}


def _scan_mcap(path: Path, definitions: Definitions) -> Iterator[Record]:
    kinds: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    with path.open("rb") as file:
        for record in StreamReader(file, record_size_limit=MOST_IMAGE_BYTES).records:
            if isinstance(record, records.Schema):
                kinds[record.id] = record.name
                definitions[record.name] = record.data.decode(errors="replace")
            elif isinstance(record, records.Channel):
                channels[record.id] = record.topic, kinds.get(record.schema_id, "")
            elif isinstance(record, records.Message):
                yield *channels[record.channel_id], record.log_time, record.data


def _scan_sqlite(path: Path, definitions: Definitions) -> Iterator[Record]:
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True)) as database:
        # Without this, SQLite refuses a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        topics = {row[0]: row[1:] for row in database.execute("SELECT id, name, type FROM topics")}
        rows = database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id")
        for topic_id, time, data in rows:
            yield topics[topic_id][0], topics[topic_id][1], time, data


def _scan_ros1(path: Path, definitions: Definitions) -> Iterator[Record]:
    with path.open("rb") as file:
        if file.read(len(_ROS1_MAGIC)) == _ROS1_MAGIC:
            yield from _ros1_records(file, {}, definitions)


def _ros1_records(
    file: BinaryIO, connections: dict[bytes, tuple[str, str]], definitions: Definitions
) -> Iterator[Record]:
    while file.read(1):
        file.seek(-1, io.SEEK_CUR)
        header = _ros1_fields(_ros1_block(file))
        if header[b"op"] == _ROS1_CHUNK and header[b"compression"] == b"none":
            file.read(4)  # its records follow; the length is unwritten if the chunk was open
            continue
        data = _ros1_block(file)
        if header[b"op"] == _ROS1_CHUNK:
            unpacked = _ROS1_UNPACKERS[header[b"compression"]](data)
            yield from _ros1_records(io.BytesIO(unpacked), connections, definitions)
        elif header[b"op"] == _ROS1_CONNECTION:
            fields = _ros1_fields(data)
            kind = fields[b"type"].decode().replace("/", "/msg/")
            definitions[kind] = fields.get(b"message_definition", b"").decode(errors="replace")
            connections[header[b"conn"]] = header[b"topic"].decode(), kind
        elif header[b"op"] == _ROS1_MESSAGE:
            seconds, nanoseconds = struct.unpack("<II", header[b"time"])
            yield *connections[header[b"conn"]], seconds * NANOSECONDS + nanoseconds, data


def _ros1_block(file: BinaryIO) -> bytes:
    (size,) = struct.unpack("<I", file.read(4))
    data = file.read(min(size, MOST_IMAGE_BYTES))
    if len(data) < size:
        raise EOFError
    return data


def _ros1_fields(block: bytes) -> dict[bytes, bytes]:
    fields, stream = {}, io.BytesIO(block)
    while stream.tell() < len(block):
        name, _, value = _ros1_block(stream).partition(b"=")
        fields[name] = value
    return fields


SCANNERS = {".mcap": _scan_mcap, ".db3": _scan_sqlite, ".bag": _scan_ros1}
