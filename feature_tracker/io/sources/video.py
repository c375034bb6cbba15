"""Video files, with their own time stamps."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2

from feature_tracker.core.errors import InputError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.limits import check_image_size
from feature_tracker.io.sources.recording import DEFAULT_FPS, Recording, Warn, stamp_at

# FFmpeg's complaints about a bad file would only bury ours.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")

# FFmpeg plays text files as pictures of their text.
_TEXT_CODECS = {cv2.VideoWriter.fourcc(*name) for name in ("ansi", "bint", "xbin")}


class Video(Recording):
    """A video file, read through OpenCV's FFmpeg."""

    def __init__(self, path: Path, fps: float | None, warn: Warn) -> None:
        super().__init__()
        self._path, self._fps, self._warn = path, fps, warn
        capture = self._open()
        try:
            rate, count = capture.get(cv2.CAP_PROP_FPS), capture.get(cv2.CAP_PROP_FRAME_COUNT)
            sides = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT
            width, height = (int(capture.get(side)) for side in sides)
            is_text = int(capture.get(cv2.CAP_PROP_FOURCC)) in _TEXT_CODECS
            if min(width, height) > 0:
                check_image_size(width, height)
            if is_text or path.suffix.lower() == ".txt" or not capture.grab():
                raise InputError(f"{path} is not a video, an image folder or a bag")
        finally:
            capture.release()
        self._nominal_fps = rate if math.isfinite(rate) and rate > 0 else DEFAULT_FPS
        self.count = int(count) if 0 < count < 2**31 else None

    def __iter__(self) -> Iterator[FrameSet]:
        capture = self._open()
        index, stamp = 0, 0
        try:
            while (image := capture.read()[1]) is not None:
                if self._fps:
                    stamp = stamp_at(index, self._fps)
                else:
                    own = max(round(capture.get(cv2.CAP_PROP_POS_MSEC) * 1e6), 0)
                    # Raw streams, and the last frames from some decoders, have no stamp.
                    usable = own > stamp or not index
                    stamp = own if usable else stamp + stamp_at(1, self._nominal_fps)
                yield FrameSet(image, stamp, index=index)
                index += 1
        finally:
            capture.release()
        # Many containers only estimate their length.
        if self.count and index < 0.9 * self.count - 2:
            self._warn(f"{self._path} ended after {index} of about {self.count} frames")

    def _open(self) -> cv2.VideoCapture:
        # An absolute path cannot be mistaken for a URL.
        with _muted_standard_error():
            return cv2.VideoCapture(str(self._path.absolute()), cv2.CAP_FFMPEG)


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
