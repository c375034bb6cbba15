"""Ideal cameras for 320 x 240 images."""

from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.geometry.camera import Camera


def pinhole(focal):
    return Camera(Intrinsics((320, 240), (focal, 0, 160, 0, focal, 120, 0, 0, 1)))


def calibration_file(folder, focal):
    file = folder / "camera.yaml"
    file.write_text(f"cam0: {{intrinsics: [{focal}, {focal}, 160, 120], resolution: [320, 240]}}")
    return str(file)
