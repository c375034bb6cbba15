"""MOTChallenge's seqinfo.ini, which names a sequence's folder of images and their rate."""

import configparser
from dataclasses import dataclass
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.core.limits import MOST_YAML_BYTES
from feature_tracker.io.formats.text_files import read_text

FILE_NAME = "seqinfo.ini"


@dataclass(frozen=True)
class SequenceInfo:
    """What is used of a seqinfo.ini."""

    images: Path
    fps: float


def find_sequence_info(folder: Path) -> SequenceInfo | None:
    """Read a sequence's seqinfo.ini, given its folder or that of its images; None without one."""
    if (folder / FILE_NAME).is_file():
        return _read(folder / FILE_NAME)
    if (above := folder.absolute().parent / FILE_NAME).is_file():
        info = _read(above)
        return info if info.images.resolve() == folder.resolve() else None
    return None


def _read(file: Path) -> SequenceInfo:
    parser = configparser.ConfigParser(interpolation=None, inline_comment_prefixes=("#", ";"))
    lines = (line.strip() for line in read_text(file, MOST_YAML_BYTES).splitlines())
    try:
        parser.read_file(lines, file.name)
    except configparser.Error as error:
        raise InputError(f"{file} is not valid: {' '.join(str(error).split()):.200}") from error
    values = {key: text for name in parser.sections() for key, text in parser[name].items()}
    try:
        fps = float(values.get("framerate", "").strip("'\""))
    except ValueError:
        fps = 0.0
    if not 0.01 <= fps <= 1e5:
        raise InputError(f"{file} needs a frameRate from 0.01 to 100000 under [Sequence]")
    return SequenceInfo(file.parent / (values.get("imdir", "").strip("'\"") or "img1"), fps)
