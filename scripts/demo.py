"""Plays a scene from the replay node to the tracker nodes over DDS, and reports how it went."""

import argparse
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from rclpy.node import Node

from feature_tracker import ObjectTrack, PointTracks, TrackerError, msg
from feature_tracker.drawing.overlay import Overlay
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, true_boxes
from feature_tracker.evaluation.object_metrics import BoxComparison
from feature_tracker.evaluation.object_scenes import true_box
from feature_tracker.evaluation.point_metrics import compare_with_scene
from feature_tracker.evaluation.point_scenes import demo_scene
from feature_tracker.evaluation.scene import Scene
from feature_tracker.geometry.boxes import overlap
from feature_tracker.io.sinks.outputs import Outputs
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sinks.video import VideoWriter
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.recording import Recording
from feature_tracker.ros import conversions
from feature_tracker.runtime.recordings import sensor_values
from feature_tracker.runtime.settings import OBJECTS, POINTS

from demo_detector import DETECTOR_LAG, DETECTOR_STEP, SlowDetector, with_walkers
from demo_odometry import run_odometry
from demo_playing import CROWD, Heard, check_complete, play, print_timing

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / ".build" / "demo.mp4"


def listen_to_tracks(
    trackers: dict[str, dict[str, Any]],
    detector: SimulatedDetector | None,
    node: Node,
    heard: Heard,
) -> None:
    if detector:
        heard.on_image = SlowDetector(node, f"{CROWD}/boxes", detector).see
    for name in trackers:
        node.create_subscription(
            msg.PointTracks if name == "point_tracker" else msg.ObjectTracks,
            f"{name}/tracks",
            lambda message, n=name: heard.note(n, message),
            100,
        )
        if trackers[name].keys() & {"use_right", "use_depth"}:
            node.create_subscription(
                msg.Tracks3D, f"{name}/tracks_3d", partial(heard.note, f"{name} 3d"), 100
            )


def print_point_accuracy(heard: Heard, scene: Scene | None) -> None:
    results = points_by_frame(heard)
    seen = np.mean([tracks.visible.sum() for tracks in results.values()])
    print(f"  {seen:.0f} points seen per frame")
    if ranged := np.mean([np.isfinite(t.points_3d[:, 2]).sum() for t in results.values()]):
        print(f"  {ranged:.0f} of them in 3D")
    if scene:
        scores = compare_with_scene(list(results.values()), scene, list(results)).scores()
        print(
            f"  error against truth: median {scores['error_px']:.2f} px, "
            f"{scores['wrong']:.1f}% wrong, "
            f"{scores['in_95']:.0f}% inside the 95% ellipse"
        )


def print_object_accuracy(heard: Heard, scene: Scene | None) -> None:
    results = objects_by_frame(heard)
    tracks = {k: objects[0] for k, objects in results.items() if objects}
    seen = sum(track.visible for track in tracks.values())
    print(f"  object seen in {seen} of {len(results)} frames")
    if scene:
        columns = (
            [getattr(t, name) for t in tracks.values()] for name in ("box", "visible", "covariance")
        )
        truth = np.array([true_box(scene, k) for k in tracks])
        scores = BoxComparison(*map(np.array, columns), truth).scores()
        print(
            f"  against truth: success {scores['success']:.0f}%, "
            f"reported unseen in {scores['absent']:.0f}% of the hidden frames"
        )


def print_crowd_accuracy(heard: Heard, detector: SimulatedDetector) -> None:
    covered, owners = [], set()
    for k, tracks in objects_by_frame(heard, CROWD).items():
        for sheet, box in true_boxes(detector.scene, k, detector.sheets).items():
            ids = [track.id for track in tracks if track.visible and overlap(track.box, box) > 0.5]
            covered.append(bool(ids))
            owners |= {(sheet, key) for key in ids if len(ids) == 1}
    rate, lag = detector.scene.fps / DETECTOR_STEP, 1e3 * DETECTOR_LAG / detector.scene.fps
    print(
        f"  from a simulated detector at {rate:.0f} Hz, {lag:.0f} ms late: "
        f"{np.mean(covered):.0%} of true boxes covered, "
        f"{len(owners)} ids on {len(detector.sheets)} figures"
    )


def points_by_frame(heard: Heard) -> dict[int, PointTracks]:
    flat, spatial = heard.by_frame("point_tracker"), heard.by_frame("point_tracker 3d")
    return {k: conversions.to_point_tracks(m, spatial.get(k)) for k, m in flat.items()}


def objects_by_frame(
    heard: Heard, node: str = "object_tracker"
) -> dict[int, tuple[ObjectTrack, ...]]:
    flat, spatial = heard.by_frame(node), heard.by_frame(f"{node} 3d")
    return {k: conversions.to_object_tracks(m, spatial.get(k)) for k, m in flat.items()}


def write_overlay(recording: Recording, heard: Heard) -> None:
    overlay, points, objects = Overlay(), points_by_frame(heard), objects_by_frame(heard)
    crowd_overlay, crowds = Overlay(), objects_by_frame(heard, CROWD)

    def draw(report: Report) -> np.ndarray:
        image, index = report.frame.image, report.frame.index
        drawn = overlay.draw(image, report.result, objects.get(index, ()))
        if not crowds:
            return drawn
        # With a score, which ~/tracks does not carry, they are drawn as a detector's.
        detected = tuple(replace(track, score=1.0) for track in crowds.get(index, ()))
        return np.hstack([drawn, crowd_overlay.draw(image, detected)])

    with Outputs(overwrite=True) as outputs:
        video = VideoWriter(OUTPUT, outputs, draw)
        for index, frame in enumerate(recording):
            if index in points:
                seconds = (heard.stamps[index] - heard.stamps[0]) / 1e9
                video.write(Report(replace(frame, index=index, time=seconds), points[index]))
        video.close()
    print(f"overlay video: {OUTPUT}")


def run(options: argparse.Namespace, folder: Path) -> None:
    scene, detector, source = None, None, options.input
    trackers: dict[str, dict[str, Any]] = {"point_tracker": {}}
    if source is None:
        print("Rendering a street scene", flush=True)
        detector = with_walkers(demo_scene())
        scene, source = detector.scene, folder
        trackers[CROWD] = {"method": "multi_object"}
        for index, image in enumerate(scene.frames()):
            cv2.imwrite(str(folder / f"{index}.bmp"), image)
    if scene or options.box:
        trackers["object_tracker"] = {
            "boxes": true_box(scene, 0).tolist() if scene else options.box
        }
    recording = open_recording(source.expanduser(), lambda text: None, options.topic)
    for kind in (POINTS, OBJECTS):
        if kind.node in trackers:
            trackers[kind.node] |= sensor_values(recording, kind)
            if recording.calibration_file:  # camera_info has no place for the IMU's mount
                trackers[kind.node]["calibration"] = str(recording.calibration_file.resolve())
    if summary := recording.summary():
        print(summary[0].upper() + summary[1:])
    recording.keep_sensors(())
    print(f"Playing {options.input or 'it'} over DDS", flush=True)
    played = {"fps": float(scene.fps)} if scene else {"topic": options.topic}
    join = partial(listen_to_tracks, trackers, detector)
    heard = play(source.expanduser().resolve(), played, trackers, folder, join)
    check_complete(heard, list(trackers), recording.count if scene else None)
    print_timing(heard, "point_tracker")
    print_point_accuracy(heard, scene)
    if "object_tracker" in trackers:
        print_timing(heard, "object_tracker")
        print_object_accuracy(heard, scene)
    if detector:
        print_timing(heard, CROWD)
        print_crowd_accuracy(heard, detector)
    write_overlay(recording, heard)
    if scene:
        run_odometry(folder)
    elif trackers["point_tracker"].keys() & {"use_right", "use_depth"}:
        run_odometry(folder, source.expanduser().resolve(), played, trackers["point_tracker"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--input", type=Path)
    parser.add_argument("--topic", default="")
    parser.add_argument("--box", default="")
    try:
        with tempfile.TemporaryDirectory(prefix="demo-", dir=OUTPUT.parent) as folder:
            run(parser.parse_args(), Path(folder))
    except TrackerError as error:
        print(f"error: {str(error).replace('--topic', 'TOPIC=')}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
