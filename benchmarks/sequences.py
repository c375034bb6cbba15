"""Annotated video in the forms in which it is published: OTB, VOT, MOTChallenge and TAP-Vid."""

import configparser
import pickle
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from feature_tracker.io.formats.truth import PointTruth, read_point_truth, read_region_truth
from feature_tracker.io.sources.inputs import open_recording

TRUTH_FILES = "truth.csv", "groundtruth_rect*.txt", "groundtruth.txt", "gt/gt.txt"
FRAME_SOURCES = "video.*", "frames", "img", "img1", "color"
FIRST_IMAGES = {"David": 300}
"""OTB's truth begins at the first image, but for these."""


@dataclass
class Sequence:
    name: str
    folder: Path
    truth_file: Path

    @property
    def fps(self):
        if (stated := self.folder / "fps.txt").exists():
            return float(stated.read_text())
        info = configparser.ConfigParser()
        info.read(self.folder / "seqinfo.ini")
        return info.getfloat("Sequence", "frameRate", fallback=30.0)

    def frames(self):
        sources = [path for pattern in FRAME_SOURCES for path in self.folder.glob(pattern)]
        recording = open_recording([*sources, self.folder][0], print, fps=self.fps)
        return [frame.image for frame in recording][FIRST_IMAGES.get(self.folder.name, 1) - 1 :]

    def boxes(self):
        """Return a box for each frame. OTB counts pixels from 1."""
        boxes = read_region_truth(self.truth_file).boxes
        return boxes - (1, 1, 0, 0) if "_rect" in self.truth_file.name else boxes


def find_sequences(folder):
    """Return a sequence for each truth file; OTB has one for each of a video's targets."""
    found = []
    for place in sorted(filter(Path.is_dir, folder.glob("*"))):
        files = [file for pattern in TRUTH_FILES for file in sorted(place.glob(pattern))]
        for file in files:
            target = "".join(file.suffixes[:-1]).lstrip(".")
            if file.stat().st_size:
                found.append(Sequence(place.name + target, place, file))
    if not found:
        raise SystemExit(f"{folder} has no folder with any of {', '.join(TRUTH_FILES)} in it")
    return found


class _ArraysOnly(pickle.Unpickler):
    """A downloaded pickle could otherwise run any program."""

    def find_class(self, module, name):
        is_array = name in ("ndarray", "dtype", "_reconstruct", "_frombuffer", "scalar")
        if module.split(".")[0] != "numpy" or not is_array:
            raise SystemExit(f"the file holds {module}.{name}, and so is not TAP-Vid's")
        return super().find_class(module, name)


def point_videos(path, most_frames=None):
    """Yield names, frames and truth: of a TAP-Vid pickle, or of a folder of sequences."""
    for name, frames, truth in _pickled(path) if path.is_file() else _in_folders(path):
        early = truth.frames < len(frames := frames[:most_frames])
        yield name, frames, PointTruth(*(column[early] for column in vars(truth).values()))


def _in_folders(folder):
    for sequence in find_sequences(folder):
        yield sequence.name, sequence.frames(), read_point_truth(sequence.truth_file)


def _pickled(path):
    with path.open("rb") as file:
        videos = _ArraysOnly(file).load()
    for name, video in videos.items() if isinstance(videos, dict) else enumerate(videos):
        frames = [
            cv2.imdecode(np.frombuffer(frame, np.uint8), cv2.IMREAD_COLOR)
            if isinstance(frame, bytes)
            else cv2.cvtColor(frame, cv2.COLOR_RGB2BGR)
            for frame in video["video"]
        ]
        ids, numbers = np.indices(video["occluded"].shape).reshape(2, -1)
        # Their points are shares of the image, from the outer corner of its first pixel.
        positions = video["points"].reshape(-1, 2) * frames[0].shape[1::-1] - 0.5
        yield str(name), frames, PointTruth(numbers, ids, positions, ~video["occluded"].ravel())
