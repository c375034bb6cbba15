"""Overlay videos."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from feature_tracker.core.arrays import Pixels
from feature_tracker.core.errors import OutputError
from feature_tracker.io.sinks.outputs import Outputs, Writer
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.recording import DEFAULT_FPS

_CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG"}
_FRAMES_FOR_RATE = 6


class VideoWriter(Writer):
    """Takes its size from the first frame, and its rate from the first few."""

    def __init__(self, path: Path, outputs: Outputs, draw: Callable[[Report], Pixels]) -> None:
        if path.suffix.lower() not in _CODECS:
            raise OutputError(f"cannot write a video to {path}; end it in {', '.join(_CODECS)}")
        self._name, self._path, self._draw = path, outputs.stage(path), draw
        self._waiting: list[tuple[float, Pixels]] = []
        self._video: cv2.VideoWriter | None = None
        self._size, self._count = (0, 0), 0

    def write(self, report: Report) -> None:
        self._waiting.append((report.frame.time, self._draw(report)))
        if self._video is not None or len(self._waiting) == _FRAMES_FOR_RATE:
            self._flush()

    def close(self) -> None:
        self._flush().release()
        # OpenCV does not report failed writes, so the file itself is asked.
        check = cv2.VideoCapture(str(self._path), cv2.CAP_FFMPEG)
        count = sum(1 for _ in iter(check.grab, False))
        check.release()
        if count != self._count:
            raise OutputError(
                f"cannot write {self._name}: {count} of {self._count} frames were stored; "
                "is the disk full?"
            )

    def _flush(self) -> cv2.VideoWriter:
        if self._video is None:
            self._video = self._open()
        for _, image in self._waiting:
            width, height = self._size
            fits = image.shape[0] - height in (0, 1) and image.shape[1] - width in (0, 1)
            self._video.write(image[:height, :width] if fits else cv2.resize(image, self._size))
        self._count += len(self._waiting)
        self._waiting.clear()
        return self._video

    def _open(self) -> cv2.VideoWriter:
        steps = np.diff([time for time, _ in self._waiting])
        fps = round(min(max(1 / np.median(steps), 1), 240), 2) if len(steps) else DEFAULT_FPS
        height, width = self._waiting[0][1].shape[:2]
        self._size = width // 2 * 2, height // 2 * 2  # the codecs need even sides
        codec = cv2.VideoWriter.fourcc(*_CODECS[self._path.suffix])
        video = cv2.VideoWriter(str(self._path), cv2.CAP_FFMPEG, codec, fps, self._size)
        if not video.isOpened():
            raise OutputError(f"OpenCV cannot write {self._name}; try a name that ends in .avi")
        return video
