"""Resident memory of a process that tracks 20,000 frames at 640 x 480."""

import measure  # isort: split

import argparse

import feature_tracker as ft
from feature_tracker.evaluation.object_scenes import object_scenes, true_box
from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.runtime.methods import methods_for

FRAMES = 20_000

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=[*methods_for("points"), "mean_shift"])
    method = parser.parse_args().method
    boxed = method == "mean_shift"
    scene = object_scenes(count=40)["pillar"] if boxed else point_scenes(count=40)["tree"]
    frames, tracker = measure.to_and_fro(list(scene.frames())), ft.create(method)
    tracker.start(next(frames), 0, true_box(scene, 0) if boxed else None)
    for k in range(1, FRAMES + 1):
        tracker.update(next(frames), k / 30)
        if k % (FRAMES // 10) == 0:
            print(f"frame {k}: {measure.resident_megabytes():.1f} MB", flush=True)
