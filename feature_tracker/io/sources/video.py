"""Video files, with their own time stamps."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import cv2

from feature_tracker.core.errors import InputError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.limits import check_image_size
from feature_tracker.io.formats.file_kinds import KIND_BYTES, kind_of
from feature_tracker.io.formats.image_files import oriented
from feature_tracker.io.formats.image_headers import read_header
from feature_tracker.io.sources.mp4 import mp4_orientation
from feature_tracker.io.sources.recording import (
    DEFAULT_FPS,
    NO_STAMPS,
    Recording,
    Warn,
    stamp_at,
    without_stamps,
)

# FFmpeg's complaints about a bad file would only bury ours.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")

# FFmpeg plays text files as pictures of their text.
_TEXT_CODECS = {cv2.VideoWriter.fourcc(*name) for name in ("ansi", "bint", "xbin")}
_HEAD_BYTES = 2**20
_IMAGE_STREAM = rb"\xff\xd8\xff|\x89PNG"
_RAW_STREAM = rb"(?!....(ftyp|moov|free))\0{2,3}\x01[\x01-\x7f]|" + _IMAGE_STREAM
"""H.264, H.265 or images in a row: without a container, frames have no stamps."""
_MOST_UNSTAMPED = 20
"""Frames without a usable stamp that get no warning: some decoders leave out the last few."""
_EXAMINED_STAMPS = 8
_FASTEST = 1e4  # Hz
"""For a stream without a rate, OpenCV 4.6 gives the ticks of FFmpeg's clock instead."""


class Video(Recording):
    """A video file, read through OpenCV's FFmpeg."""

    def __init__(self, path: Path, fps: float | None, warn: Warn) -> None:
        super().__init__()
        self._path, self._fps, self._warn = path, fps, warn
        with path.open("rb") as file:  # OpenCV would not say why it cannot read one
            head = file.read(_HEAD_BYTES)
        if re.match(_IMAGE_STREAM, head):
            _check_first_image(head)
        capture = self._open()
        try:
            rate, count = capture.get(cv2.CAP_PROP_FPS), capture.get(cv2.CAP_PROP_FRAME_COUNT)
            sides = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT
            width, height = (int(capture.get(side)) for side in sides)
            codec = int(capture.get(cv2.CAP_PROP_FOURCC))
            if min(width, height) > 0:
                check_image_size(width, height)
            if codec in _TEXT_CODECS or path.suffix.lower() == ".txt" or not capture.grab():
                raise InputError(f"{path} {_why_unreadable(head)}")
            self._orientation = mp4_orientation(path) or self._other_orientation(capture)
            is_raw = bool(re.match(_RAW_STREAM, head, re.DOTALL))
            self._stamp_fault = NO_STAMPS if is_raw else _disorder(capture)
        finally:
            capture.release()
        self._nominal_fps = rate if 0 < rate <= _FASTEST else DEFAULT_FPS
        self.count = int(count) if 0 < count < 2**31 and not is_raw else None

    def __iter__(self) -> Iterator[FrameSet]:
        capture = self._open()
        index = stamp = invented = least_step = 0
        period = stamp_at(1, self._nominal_fps)
        fps = self._fps or (self._nominal_fps if self._stamp_fault else None)
        if self._stamp_fault and not self._fps:
            self._warn(without_stamps(self._path, self._nominal_fps, self._stamp_fault))
        try:
            while (image := capture.read()[1]) is not None:
                if fps:
                    stamp = stamp_at(index, fps)
                elif (own := _stamp_of(capture)) > stamp + least_step or not index:
                    stamp, least_step = own, 0
                else:
                    # The next true stamp could lie just beyond this guess, and fake a huge speed.
                    stamp, least_step, invented = stamp + period, period // 2, invented + 1
                    if invented == _MOST_UNSTAMPED:
                        fault = "time stamps that do not advance"
                        self._warn(without_stamps(self._path, self._nominal_fps, fault))
                yield FrameSet(oriented(image, self._orientation), stamp, index=index)
                index += 1
        finally:
            capture.release()
        # Many containers only estimate their length.
        if self.count and index < 0.9 * self.count - 2:
            self._warn(f"{self._path} ended after {index} of about {self.count} frames")

    def _open(self) -> cv2.VideoCapture:
        # An absolute path cannot be mistaken for a URL.
        with _muted_standard_error():
            capture = cv2.VideoCapture(str(self._path.absolute()), cv2.CAP_FFMPEG)
        capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
        return capture

    def _other_orientation(self, capture: cv2.VideoCapture) -> int:
        """The sign of OpenCV's angle depends on its version, so only half a turn is certain."""
        angle = round(capture.get(cv2.CAP_PROP_ORIENTATION_META)) % 360
        if angle not in (0, 180):
            self._warn(f"{self._path} asks for a turned orientation, but is tracked as stored")
        return 3 if angle == 180 else 1


def _stamp_of(capture: cv2.VideoCapture) -> int:
    return max(round(capture.get(cv2.CAP_PROP_POS_MSEC) * 1e6), 0)


def _disorder(capture: cv2.VideoCapture) -> str:
    """Some muxers stamp frames in the order of decoding. A missing stamp reads as zero."""
    stamps = [_stamp_of(capture) for _ in range(_EXAMINED_STAMPS) if capture.grab()]
    is_shuffled = any(0 < later < earlier for earlier, later in pairwise(stamps))
    return "time stamps that are out of order" if is_shuffled else ""


def _check_first_image(head: bytes) -> None:
    """FFmpeg decodes the first image of such a stream as it opens it, however large."""
    read_header(head + b"IEND\xff\xd9")  # the image may go on beyond the head


def _why_unreadable(head: bytes) -> str:
    kind = kind_of(head[:KIND_BYTES])
    if kind.endswith(("video", "stream")):
        return (
            f"is {kind} in which OpenCV {cv2.__version__} finds no frame: it was cut off, or has "
            "a codec that this OpenCV lacks, such as AV1; try ffmpeg -i FILE -c:v libx264 out.mp4"
        )
    if kind.endswith("archive"):
        return f"is {kind}; unpack it first"
    return f"is {kind}{', and ' * bool(kind)}not a video, an image folder or a bag"


@contextmanager
def _muted_standard_error() -> Iterator[None]:
    """OpenCV 4.5.4 does not know the variable above."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
