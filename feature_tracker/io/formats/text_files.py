"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import io
import os
from collections.abc import Iterator
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import LONGEST_LINE, MOST_TEXT_BYTES
from feature_tracker.io.formats.file_kinds import KIND_BYTES, kind_of

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Bytes that are not UTF-8 are taken for Windows's. Numbers and keys are ASCII, so the code page
# only matters to titles and comments, and to joint names, which then match no skeleton.
_PLAIN: dict[int, str | None] = {
    **{0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)},
    **dict.fromkeys((0xFEFF, 0x200B)),
    **dict.fromkeys((0xA0, 0xDCA0, 0x202F), " "),
    0x2212: "-",
}


def read_text(path: Path, most_bytes: int) -> str:
    return "\n".join(read_lines(path, most_bytes, most_bytes))


def read_lines(
    path: Path, most_bytes: int = MOST_TEXT_BYTES, longest: int = LONGEST_LINE
) -> Iterator[str]:
    """Yield the lines, with plain spaces and without their ends or a byte-order mark."""
    too_large = InputError(f"{path} is over the limit of {most_bytes >> 20} MiB for such a file")
    encoding, total = None, 0
    try:
        with open(path, "rb") as file:
            head = file.peek(KIND_BYTES)
            if kind := kind_of(head):
                raise InputError(f"{path} is {kind}, where text such as CSV or YAML is expected")
            if os.fstat(file.fileno()).st_size > most_bytes:
                raise too_large
            encoding = _wide_encoding(head)
            errors = "strict" if encoding else "surrogateescape"
            text = io.TextIOWrapper(file, encoding or "utf-8", errors)
            while line := text.readline(longest + 1):
                if (total := total + len(line)) > most_bytes:  # a pipe has no size
                    raise too_large
                if "\0" in line:
                    raise InputError(f"{path} is not a text file; export it as CSV or YAML")
                if len(line) > longest:
                    raise InputError(f"{path} has a line of over {longest} characters")
                line = line.rstrip("\n\x1a")
                yield line if line.isascii() else line.translate(_PLAIN)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeError as error:
        raise InputError(f"{path} is not valid {encoding}; save it as UTF-8") from error


def _wide_encoding(head: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return encoding
