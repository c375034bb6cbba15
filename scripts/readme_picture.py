"""Draws docs/overview.jpg: the overlays of two rendered scenes, side by side."""

from pathlib import Path

import cv2
import numpy as np

import feature_tracker as ft
from feature_tracker.drawing.overlay import Overlay
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, crowd
from feature_tracker.evaluation.room import Room, stroll, warehouse

SIZE, DETECTOR_STEP = (640, 480), 6


def points_in_space():
    room = Room(warehouse(), ft.Calibration.pinhole(SIZE, 460, baseline=0.11), stroll)
    tracker, overlay = ft.create("imm_jv", calibration=room.calibration), Overlay()
    for stamp in np.arange(14) / 30:
        image = room.left(stamp)
        drawn = overlay.draw(image, tracker.update(image, stamp, right=room.right(stamp)))
    return drawn


def many_objects():
    scene = crowd(12, 60, SIZE)
    tracker, overlay, detector = ft.create("multi_object"), Overlay(), SimulatedDetector(scene)
    for k, image in enumerate(scene.frames()):
        boxes = None if k % DETECTOR_STEP else detector.detect(k)
        drawn = overlay.draw(image, tracker.update(image, k / scene.fps, detections=boxes))
    return drawn


if __name__ == "__main__":
    gap = np.full((SIZE[1], 8, 3), 255, np.uint8)
    picture = np.hstack([points_in_space(), gap, many_objects()])
    path = Path(__file__).parents[1] / "docs/overview.jpg"
    cv2.imwrite(str(path), picture, [cv2.IMWRITE_JPEG_QUALITY, 85])
