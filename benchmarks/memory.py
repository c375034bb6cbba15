"""Resident memory and the time a frame, of a process that tracks 20,000 frames at 640 x 480."""

import measure  # isort: split

import argparse
import itertools
import time

import numpy as np
from rendered import RATE, ROUND, circling, raw_pair, sensor_inputs

import feature_tracker as ft
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, crowd
from feature_tracker.evaluation.object_scenes import object_scenes, true_box
from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.evaluation.room import Room, warehouse
from feature_tracker.runtime.methods import methods_for

FRAMES = 20_000
SENSORS = "right", "depth", "gyro"


def with_sensor(sensor, method="imm_jv"):
    room = Room(warehouse(), raw_pair(), circling)
    stamps = np.arange(ROUND) / RATE
    steps = [(room.left(stamp), sensor_inputs(room, sensor, stamp)) for stamp in stamps]
    if sensor == "gyro":  # its samples carry stamps of their own
        later = (
            (image, {"gyro": inputs["gyro"] + (lap * ROUND / RATE, 0, 0, 0)})
            for lap in itertools.count()
            for image, inputs in steps
        )
        return ft.create(method, calibration=room.calibration), None, later
    return ft.create(method, calibration=room.calibration), None, itertools.cycle(steps)


def with_detector():
    """The scene jumps back at each lap, so objects keep ending and beginning."""
    scene = crowd(12, ROUND)
    runs = map(SimulatedDetector(scene).detect, range(ROUND))
    steps = [(image, {"detections": run}) for image, run in zip(scene.frames(), runs, strict=True)]
    return ft.create("multi_object"), None, itertools.cycle(steps)


def set_up(mode):
    """Return a tracker, its target, and endless images with what goes with each."""
    if mode in SENSORS:
        return with_sensor(mode)
    if mode == "odometry":
        return with_sensor("right", mode)
    if mode == "multi_object":
        return with_detector()
    boxed = mode == "mean_shift"
    scene = object_scenes(count=ROUND)["pillar"] if boxed else point_scenes(count=ROUND)["tree"]
    steps = measure.to_and_fro([(image, {}) for image in scene.frames()])
    return ft.create(mode), true_box(scene, 0) if boxed else None, steps


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    modes = [*methods_for("points"), "mean_shift", "multi_object", "odometry", *SENSORS]
    parser.add_argument("mode", choices=modes, help="a method, or a sensor for imm_jv")
    tracker, target, steps = set_up(parser.parse_args().mode)
    began = time.process_time()
    for k, (image, inputs) in enumerate(itertools.islice(steps, FRAMES + 1)):
        if k == 0 and target is not None:
            tracker.start(image, 0, target)
        else:
            tracker.update(image, k / RATE, **inputs)
        if k and k % (FRAMES // 10) == 0:
            spent, began = (now := time.process_time()) - began, now
            milliseconds = 1e3 * spent / (FRAMES // 10)
            print(
                f"frame {k}: {measure.resident_megabytes():.1f} MB, {milliseconds:.2f} ms",
                flush=True,
            )
