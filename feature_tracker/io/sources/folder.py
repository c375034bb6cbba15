"""Folders of images, perhaps named by their time stamps as in EuRoC and TUM."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from feature_tracker.core.errors import ImageError, InputError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.io.formats.file_kinds import KIND_BYTES, kind_of
from feature_tracker.io.formats.image_files import image_bytes
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.io.sources.recording import (
    DEFAULT_FPS,
    Recording,
    Warn,
    natural_order,
    stamp_at,
    without_stamps,
)

SUFFIXES = {
    ".png",
    ".jpg",
    ".jpeg",
    ".bmp",
    ".pgm",
    ".ppm",
    ".tif",
    ".tiff",
    ".webp",
    ".pnm",
    ".pfm",
    ".jp2",
}
_MOST_EXAMINED = 20


class ImageFolder(Recording):
    """The images of one folder, in order of stamp or name; or one image alone."""

    def __init__(self, path: Path, fps: float | None, warn: Warn) -> None:
        super().__init__()
        self._warn = warn
        files = (
            sorted(filter(is_image, path.iterdir()), key=natural_order) if path.is_dir() else [path]
        )
        if not files:
            raise InputError(f"{path} holds no images (PNG, JPEG, ...) and no bag{_instead(path)}")
        named = [(stamp, file) for file in files if (stamp := stamp_in(file.stem)) is not None]
        if len(named) > len(files) / 2:
            if len(named) < len(files):
                warn(f"{len(files) - len(named)} images without a stamp for a name are left out")
            self._files = sorted(named)
        else:
            self._files = [(stamp_at(i, DEFAULT_FPS), file) for i, file in enumerate(files)]
            if not fps and len(files) > 1:
                warn(without_stamps(path, DEFAULT_FPS))
        if fps:
            self._files = [(stamp_at(i, fps), file) for i, (_, file) in enumerate(self._files)]
        self.count = len(self._files)

    def __iter__(self) -> Iterator[FrameSet]:
        decoder = ImageDecoder()
        for index, (stamp, file) in enumerate(self._files):
            try:
                image = decoder.decode_file(image_bytes(file))
            except (ImageError, OSError) as error:
                self._warn(f"skipped {file}: {error}")
            else:
                yield FrameSet(image, stamp, index=index)


def _instead(folder: Path) -> str:
    """Return the end of a message: what the folder does hold."""
    if drives := sorted(folder.glob("*/image_0[02]/data")):
        return f"; give one of its drives, such as {drives[0].parents[1]}"
    if inner := next((p for p in sorted(folder.glob("*/*")) if is_image(p)), None):
        return f"; there are some in {inner.parent}"
    for file in sorted(filter(Path.is_file, folder.glob("[!.]*")))[:_MOST_EXAMINED]:
        with suppress(OSError), file.open("rb") as stream:
            if kind := kind_of(stream.read(KIND_BYTES)):
                return f"; {file.name} is {kind}, which is not read from a folder"
    return ""


def is_image(path: Path) -> bool:
    # macOS leaves a hidden "._name.png" beside each file that it copies.
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(".") and path.is_file()


def stamp_in(name: str) -> int | None:
    """Read nanoseconds (EuRoC), micro- or milliseconds of the epoch, or decimal seconds (TUM)."""
    if re.fullmatch(r"[0-9]{1,10}\.[0-9]{1,9}", name):
        return int(Decimal(name) * NANOSECONDS)
    if re.fullmatch(r"1[0-9]{12}([0-9]{3}){0,2}", name):
        return int(name.ljust(19, "0"))
    return None
