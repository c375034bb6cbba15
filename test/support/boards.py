"""Boards that move before a moving stereo camera, as recorded."""

from dataclasses import dataclass

import numpy as np

import feature_tracker as ft
from feature_tracker.evaluation.moving_boards import Board, BoardScene
from feature_tracker.evaluation.room import stroll
from feature_tracker.geometry.boxes import bounds_of, overlap

from support.shared_cache import shared

RIG, STEP = ft.Calibration.pinhole((320, 240), 240, baseline=0.2), 1 / 15
PARKED, SWAYING, LEAVING, CROSSING = range(4)
BOARDS = [
    Board((0.6, 0.3, 4.0), size=(0.8, 0.9)),
    Board((2.4, -0.9, 4.5), (0, 0, -0.3), sway=0.4),
    Board((-1.0, -0.6, 3.0), (0.2, 0, 0.8)),
    Board((-0.7, 0.5, 2.2), (1.0, 0, 0), size=(0.3, 1.1)),
]


@dataclass
class Filmed:
    boards: list
    stamps: np.ndarray
    left: list
    right: list
    depth: list
    pose: list
    boxes: list
    whole_boxes: list

    def detections(self, frame, noise=0.04, but=()):
        rng = np.random.default_rng([0, frame])
        boxes = [box for index, box in self.boxes[frame].items() if index not in but]
        return [[*box + noise * np.tile(box[2:], 2) * rng.normal(size=4), 0.9] for box in boxes]

    def track(self, sensor, every=1, noise=0.04, but=(), **inputs):
        """Return what multi_object makes of it. `inputs` replace the recorded ones."""
        tracker = ft.create("multi_object", calibration=RIG)
        inputs = {sensor: getattr(self, sensor), "pose": self.pose} | inputs
        return [
            tracker.update(
                self.left[k],
                stamp,
                detections=None if k % every else self.detections(k, noise, but),
                **{name: values[k] for name, values in inputs.items()},
            )
            for k, stamp in enumerate(self.stamps)
        ]

    def on_board(self, results, index):
        """Return the time and the track of each frame in which a track lies on a board."""
        return [
            (stamp, track)
            for stamp, boxes, tracks in zip(self.stamps, self.boxes, results, strict=True)
            for track in tracks
            if index in boxes and overlap(track.box, boxes[index]) > 0.5
        ]

    def state(self, index, time):
        centre = self.boards[index].centre
        return np.r_[centre(time), (centre(time + 1e-3) - centre(time - 1e-3)) / 2e-3]


def filmed_with(boards, seed=0, count=36):
    scene, stamps = BoardScene(boards, RIG, stroll, seed), STEP * np.arange(count)
    views = (
        [getattr(scene.at(stamp), name)(stamp, *options) for stamp in stamps]
        for name, *options in (["left"], ["right"], ["depth", 0.003], ["pose"])
    )
    whole = [{k: bounds_of(scene.corners(k, t)) for k in range(len(boards))} for t in stamps]
    return Filmed(boards, stamps, *views, [scene.showing(stamp) for stamp in stamps], whole)


@shared
def filmed():
    return filmed_with(BOARDS)
