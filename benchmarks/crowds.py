"""multi_object beside ByteTrack and BoT-SORT. Needs TrackEval and Roboflow's `trackers`."""

import measure  # isort: split

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import supervision
import trackers
from comparison import report, was_tuned_on
from sequences import find_sequences

import feature_tracker as ft
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, crowd, true_boxes
from feature_tracker.evaluation.mot import NumberedBoxes, identity_scores, read_numbered_boxes
from feature_tracker.geometry.boxes import centres_of
from feature_tracker.io.formats.mot import read_box_rows

ABLATIONS = {
    "filter": ["kalman_slow", "kalman_fast"],
    "association": ["greedy"],
    "image_motion": [False],
    "appearance": [False],
    "camera_motion": [False],
    "preset": ["paper"],
}


@dataclass
class Clip:
    frames: list
    fps: float
    detections: list
    truth: NumberedBoxes
    name: str = ""


@dataclass
class Run:
    rows: np.ndarray
    image: np.ndarray
    stamp: float


def recorded(folder):
    for sequence in find_sequences(folder):
        files = [sequence.folder / name for name in ("det/det.txt", "detections.csv")]
        rows, frames = read_box_rows(next(filter(Path.exists, files), files[0])), sequence.frames()
        found = np.column_stack([rows.boxes, rows.table.numbers("score")])
        runs = [found[rows.frames == k] for k in range(len(frames))]
        truth = read_numbered_boxes(sequence.truth_file, is_truth=True)
        yield Clip(frames, sequence.fps, runs, truth, sequence.name)


def single_objects(folder):
    """The detector is the true box, jittered by 4% and missed in a tenth of the frames."""
    rng = np.random.default_rng(1)
    for sequence in find_sequences(folder):
        frames, boxes = sequence.frames()[:150], sequence.boxes()[:150]
        jitter = rng.normal(0, 0.04, boxes.shape) * np.tile(boxes[:, 2:], 2)
        found = np.column_stack([boxes + jitter, rng.uniform(0.7, 0.95, len(boxes))])
        shows = np.isfinite(boxes[:, 0])
        hits = shows & (rng.random(len(boxes)) > 0.1)
        runs = [row[None][: int(hit)] for row, hit in zip(found, hits, strict=True)]
        truth = numbered([{0: box} if on else {} for box, on in zip(boxes, shows, strict=True)])
        yield Clip(frames, sequence.fps, runs, truth, sequence.name)


def rendered():
    for seed in range(3):
        scene = crowd(12, 240, seed=seed)
        runs = list(map(SimulatedDetector(scene).detect, range(scene.count)))
        truth = numbered([true_boxes(scene, k) for k in range(scene.count)])
        yield Clip(list(scene.frames()), scene.fps, runs, truth)


def numbered(frames):
    rows = [(k, key, *box) for k, boxes in enumerate(frames) for key, box in boxes.items()]
    table = np.reshape(rows, (-1, 6))
    return NumberedBoxes(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2:])


class Ours:
    """Without image measurements nothing is seen between runs, so then predictions count."""

    def __init__(self, rate, **values):
        self._tracker = ft.create("multi_object", **values)

    def __call__(self, image, stamp, run):
        given = {"detections": run.rows, "detections_stamp": run.stamp} if run else {}
        tracks = self._tracker.update(image, stamp, **given)
        if self._tracker.parameters.image_motion or (run and run.stamp == stamp):
            return {track.id: track.box for track in tracks if track.visible}
        return {track.id: track.box for track in tracks if track.status != ft.Status.LOST}


class Peer:
    """It only steps with the detector. Its boxes are carried to the present at their last pace."""

    def __init__(self, rate, name):
        self._tracker, self._name = getattr(trackers, f"{name}Tracker")(frame_rate=rate), name
        self._boxes, self._paces, self._then = {}, {}, 0.0

    def __call__(self, image, stamp, run):
        if run:
            self._step(run)
        ahead = stamp - self._then
        return {key: box + ahead * self._paces.get(key, 0) for key, box in self._boxes.items()}

    def _step(self, run):
        corners = np.column_stack([run.rows[:, :2], run.rows[:, :2] + run.rows[:, 2:4]])
        found = supervision.Detections(corners, confidence=run.rows[:, 4])
        image = run.image if self._name == "BoTSORT" else None
        if image is not None and image.ndim == 2:
            # BoT-SORT takes only colour images.
            image = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
        found = self._tracker.update(found, image)
        pairs = zip(found.tracker_id.tolist(), found.xyxy, strict=True)
        boxes = {key: np.append(box[:2], box[2:] - box[:2]) for key, box in pairs if key >= 0}
        self._paces = {
            key: np.append(centres_of(boxes[key] - self._boxes[key]), (0, 0))
            / (run.stamp - self._then)
            for key in boxes.keys() & self._boxes.keys()
        }
        self._boxes, self._then = boxes, run.stamp


def score(make, clip, hertz, latency):
    step, lag = max(round(clip.fps / hertz), 1), round(latency * clip.fps)
    update, shown = make(clip.fps / step), []
    began = time.process_time()
    for k, image in enumerate(clip.frames):
        then, run = k - lag, None
        if then >= 0 and then % step == 0:
            run = Run(clip.detections[then], clip.frames[then], then / clip.fps)
        shown.append(update(image, k / clip.fps, run))
    seconds = (time.process_time() - began) / len(shown)
    scores = identity_scores(numbered(shown), clip.truth)[0]
    return scores | {"cpu": seconds}


def main():
    parser = measure.sequence_parser(__doc__)
    parser.add_argument("--hertz", type=float, default=np.inf, help="the detector's rate")
    parser.add_argument("--latency", type=float, default=0.0, help="its delay in seconds")
    parser.add_argument(
        "--single", action="store_true", help="the sequences are of one object each"
    )
    options = parser.parse_args()
    makers = {
        "BoT-SORT": partial(Peer, name="BoTSORT"),
        "ByteTrack": partial(Peer, name="ByteTrack"),
        "`multi_object`": Ours,
    }
    if options.ablation:
        for name, values in ABLATIONS.items():
            makers |= {f"`{name}={v}`".lower(): partial(Ours, **{name: v}) for v in values}
    scored, tuned = {name: [] for name in makers}, []
    read = single_objects if options.single else recorded
    for clip in read(options.sequences) if options.sequences else rendered():
        tuned.append(was_tuned_on(clip.name))
        for name, make in makers.items():
            scored[name].append(score(make, clip, options.hertz, options.latency))
    report(scored, tuned, ["hota", "idf1", "cpu"], options.save)


if __name__ == "__main__":
    main()
