"""How CPU time grows with tracks, particles, objects, modes and pixels."""

from functools import partial

import cv2
import measure  # noqa: F401  # isort: split
import numpy as np
from comparison import Case
from rendered import RATE, circling, raw_pair, sensor_inputs

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, crowd
from feature_tracker.evaluation.figure_scenes import walker
from feature_tracker.evaluation.point_scenes import drifting
from feature_tracker.evaluation.room import Room, warehouse
from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.runtime.library import ImageTracker
from feature_tracker.runtime.settings import OBJECTS, Settings


def film(size, colour=False):
    picture = textures.poster(np.random.default_rng(0), size[0] + 200, size[1] + 200)
    return list(Scene([Sheet(picture, drifting(size, 0))], 25, size, colour=colour).frames())


def seconds(make, frames, target=None, inputs=None):
    return (
        Case(frames, target, None, RATE if inputs else 30, inputs=inputs or {}).run(make)[1].mean()
    )


def report(what, small, large):
    """Each side is the arguments of `seconds`. The best of three alternating runs counts."""
    times = [[seconds(*side) for side in (small, large)] for _ in range(3)]
    low, high = np.min(times, axis=0)
    print(f"| {what} | {high / low:.2g} |", flush=True)


def points():
    small, large = film((640, 480)), film((1920, 1080))
    imm_jv = partial(ft.create, "imm_jv")
    few, many = (partial(imm_jv, max_tracks=count, min_distance=10) for count in (150, 1500))
    assert len(many().start(large[0], 0)) == 1500
    report("`imm_jv`: 1,500 tracks over 150, at 1080p", (few, large), (many, large))
    report("`imm_jv`: 1080p over 480p, 6.75 times the pixels", (imm_jv, small), (imm_jv, large))
    corners = cv2.goodFeaturesToTrack(small[0], 300, 0.001, 6)[:, 0]
    for method in ("conditional_linear", "particle"):
        make = partial(ft.create, method, replenish=False)
        report(
            f"`{method}`: 300 points over 30", (make, small, corners[:30]), (make, small, corners)
        )
    report(
        "`particle`: 1,000 particles over 100",
        (make, small, corners[:100]),
        (partial(make, particles=1000), small, corners[:100]),
    )


def sensors():
    room, stamps = Room(warehouse(), raw_pair(scale=2), circling), np.arange(15) / RATE
    frames = list(map(room.left, stamps))
    make = partial(ft.create, "imm_jv", calibration=room.calibration, min_distance=8)
    few, many = (partial(make, max_tracks=count) for count in (150, 1500))
    assert len(many().start(frames[0], 0)) == 1500
    for sensor in ("right", "depth", "gyro"):
        inputs = {sensor: [sensor_inputs(room, sensor, stamp)[sensor] for stamp in stamps]}
        report(
            f"`imm_jv` with `{sensor}`: 1,500 tracks over 150, at 1280 x 960",
            (few, frames, None, inputs),
            (many, frames, None, inputs),
        )


def objects():
    small, large = film((640, 480), colour=True), film((1920, 1080), colour=True)
    make = partial(ft.create, "mean_shift")
    report(
        "`mean_shift`: a 600 px box at 1080p over a 60 px box at 480p",
        (make, small, (290, 210, 60, 60)),
        (make, large, (660, 240, 600, 600)),
    )
    boxes = [np.array([90.0 + 100 * (k % 5), 130 + 150 * (k // 5), 60, 60]) for k in range(10)]

    def group():
        return ImageTracker(Settings.resolve(OBJECTS, {}).make_tracker())

    report("`mean_shift`: ten objects over one", (group, small, boxes[:1]), (group, small, boxes))


class Detected:
    """multi_object, with a detector on every frame of a rendered crowd."""

    def __init__(self, runs):
        self._tracker, self._runs = ft.create("multi_object"), iter(runs)

    def update(self, image, stamp, target=None):
        return self._tracker.update(image, stamp, detections=next(self._runs))

    start = update


def crowds():
    def side(count):
        scene = crowd(count, 40, (1920, 1080))
        runs = list(map(SimulatedDetector(scene).detect, range(scene.count)))
        return partial(Detected, runs), list(scene.frames())

    report("`multi_object`: 100 objects over 10, at 1080p", side(10), side(100))


def figures():
    small, large = (
        (list(p.scene.frames()), p.joints(0))
        for p in (walker(count=25), walker(count=25, size=(1920, 1080)))
    )
    make = partial(ft.create, "figure")
    report("`figure`: 100 modes over 10", (make, *small), (partial(make, modes=100), *small))
    report("`figure`: the same figure at 1080p over 480 x 300", (make, *small), (make, *large))


if __name__ == "__main__":
    print("| Comparison | CPU ratio |\n|---|---|")
    points()
    sensors()
    objects()
    crowds()
    figures()
