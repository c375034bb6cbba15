"""Opens whatever the user names as input."""

import math
import re
from pathlib import Path

from feature_tracker.core.errors import InputError, ParameterError
from feature_tracker.io.formats import sequence_info
from feature_tracker.io.sources.bags import STORAGE_SUFFIXES, import_error, storage_suffix
from feature_tracker.io.sources.datasets.layouts import find_layout
from feature_tracker.io.sources.datasets.reader import Dataset
from feature_tracker.io.sources.folder import ImageFolder, is_image
from feature_tracker.io.sources.recording import Recording, Warn, Wishes, natural_order
from feature_tracker.io.sources.video import Video

_ONLY_RECORDINGS = "only recordings are read, so run a camera driver and a node for live video"


def open_recording(
    path: Path, warn: Warn, topic: str = "", fps: float | None = None, wishes: Wishes | None = None
) -> Recording:
    """Open a video, an image folder, a dataset or a bag. `fps` replaces its own stamps."""
    wishes = wishes or Wishes()
    if fps is not None and not (math.isfinite(fps) and 0.01 <= fps <= 1e5):
        raise ParameterError(f"fps must be a number from 0.01 to 100000, not {fps:g}")
    try:
        if not path.exists():
            raise InputError(_why_missing(path))
        if path.is_char_device() or path.is_fifo() or path.is_socket():
            raise InputError(f"{path} is a device or a pipe; {_ONLY_RECORDINGS}")
        if path.name in ("metadata.yaml", sequence_info.FILE_NAME):
            path = path.parent
        files = sorted(path.iterdir(), key=natural_order) if path.is_dir() else [path]
        parts = [file for file in files if _is_bag(file)]
        if parts:
            return _open_bag(path, parts, topic, fps, wishes, warn)
        if topic or wishes.topics:
            raise InputError(f"a topic was given, but {path} is not a bag")
        if not any(map(is_image, files)) and (layout := find_layout(path)):
            return Dataset(path, layout, fps, wishes, warn)
        if path.is_dir() and (info := sequence_info.find_sequence_info(path)):
            folder = path if any(map(is_image, files)) else info.images
            if not folder.is_dir():
                raise InputError(f"{path} has no folder {folder.name}, which its seqinfo.ini names")
            return ImageFolder(folder, fps or info.fps, warn)
        if path.is_dir() or is_image(path):
            return ImageFolder(path, fps, warn)
        return Video(path, fps, warn)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def _why_missing(path: Path) -> str:
    if re.match(r"[a-z][a-z0-9+]+:/", str(path)):
        return f"{str(path).split(':')[0]}:// is a network address; {_ONLY_RECORDINGS}"
    if re.search(r"%\d*d|\*", path.name):
        return f"{path} is a pattern; give the folder of the images"
    if path.is_symlink():
        return f"{path} is a link to {path.readlink()}, which does not exist"
    is_number = re.fullmatch(r"\d", str(path))
    return f"{path} does not exist" + (f"; if it is a camera, {_ONLY_RECORDINGS}" * bool(is_number))


def _is_bag(file: Path) -> bool:
    return (
        storage_suffix(file) in STORAGE_SUFFIXES
        and not file.name.startswith(".")
        and file.is_file()
    )


def _open_bag(
    path: Path, parts: list[Path], topic: str, fps: float | None, wishes: Wishes, warn: Warn
) -> Recording:
    try:
        from feature_tracker.io.sources.bags.reader import Bag
    except ImportError as error:
        raise InputError(import_error(error)) from error
    return Bag(path, parts, topic, fps, wishes, warn)
