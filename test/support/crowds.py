"""Figures whose paths a test lays down, and a tracker fed by a detector of any pace."""

import numpy as np

from feature_tracker.core.detections import DetectedBoxes, Detections
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.evaluation.crowd_scenes import true_boxes, walker_picture
from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of, overlap
from feature_tracker.runtime.settings import OBJECTS, Settings

from support.scenes import SIZE, gliding, poster


def figure(path, hue):
    return Sheet(walker_picture(np.random.default_rng(round(100 * hue)), hue), path)


class Film:
    """A dim backdrop and sheets before it, which are numbered from 1."""

    def __init__(self, *sheets, count=60, camera=None):
        backdrop = Sheet(poster() // 4 + np.uint8(60), camera or gliding((0, 0)))
        self.scene = Scene([backdrop, *sheets], count, SIZE, colour=True)
        self.frames = list(self.scene.frames())

    def box(self, sheet, frame):
        return bounds_of(self.scene.sheets[sheet].corners(frame))

    def rows(self, frame, sheets=()):
        """What a perfect detector says."""
        return [[*box, 0.9] for box in true_boxes(self.scene, frame, sheets).values()]

    def frame_set(self, frame, rows=None, lag=0):
        runs = () if rows is None else (Detections(DetectedBoxes.from_rows(rows), lag / 30),)
        return FrameSet(self.frames[frame], time=frame / 30, detections=runs)

    def play(self, method, detect=None, every=6, lag=0, targets=None, **parameters):
        """Return each frame's result. `detect` gives the rows of a frame, `lag` frames later."""
        tracker, detect = objects(method, **parameters), detect or self.rows

        def at(k):
            ran = k >= lag and (k - lag) % every == 0
            return self.frame_set(k, detect(k - lag) if ran else None, lag)

        first = tracker.start(at(0), targets)
        return [first, *(tracker.update(at(k)) for k in range(1, len(self.frames)))]

    def id_on(self, results, sheet, frame):
        """Return the id of the visible track that lies best on a sheet, if any lies on it."""
        box = self.box(sheet, frame)
        fits = [(overlap(t.box, box), t.id) for t in results[frame] if t.visible]
        best, key = max(fits, default=(0, None))
        return key if best > 0.6 else None


def objects(method, **parameters):
    """Return the tracker that the node and the command would run."""
    return Settings.resolve(OBJECTS, {"method": method, **parameters}).make_tracker()


def ids_of(results):
    return {track.id for tracks in results for track in tracks}
