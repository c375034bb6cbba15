"""The positions and velocities of boards that move before a moving camera, in rendered rooms."""

import measure  # noqa: F401  # isort: split
import numpy as np

import feature_tracker as ft
from feature_tracker.evaluation.moving_boards import Board, BoardScene
from feature_tracker.evaluation.room import stroll
from feature_tracker.geometry.boxes import overlap

RIG, STAMPS = ft.Calibration.pinhole((480, 360), 360, baseline=0.15), np.arange(45) / 15
SEEDS, DETECTOR_NOISES, DETECTOR_STEP = range(10, 16), (0.04, 0.1), 3
CHI2_95_3D = 7.815


def random_scene(seed):
    """One board is parked, one glides, and two also swing. They pass before each other."""
    rng, boards = np.random.default_rng(seed), []
    for index, depth in enumerate(rng.permutation([3.0, 4, 5, 6])):
        start = rng.uniform(-1, 2.5), rng.uniform(-0.8, 0.6), depth
        velocity = rng.normal(0, 0.5, 3) * (1, 0, 1) * (index > 0)
        size, sway = rng.uniform(0.4, 1, 2), rng.uniform(0, 0.5) * (index > 1)
        boards.append(Board(start, tuple(velocity), tuple(size), sway))
    return BoardScene(boards, RIG, stroll, seed)


def filmed(scene):
    for stamp in STAMPS:
        boxes, room = scene.showing(stamp), scene.at(stamp)
        sensors = {"right": room.right(stamp), "depth": room.depth(stamp, 0.003)}
        yield stamp, room.left(stamp), sensors, room.pose(stamp), boxes


def observations(scene, frames, sensor, noise):
    """Yield the errors of position and velocity, and whether each is inside its ellipsoid."""
    tracker, rng = ft.create("multi_object", calibration=RIG), np.random.default_rng(0)
    for k, (stamp, image, sensors, pose, boxes) in enumerate(frames):
        rows = [box + noise * np.tile(box[2:], 2) * rng.normal(size=4) for box in boxes.values()]
        inputs = {sensor: sensors[sensor], "detections": None if k % DETECTOR_STEP else rows}
        tracks = tracker.update(image, stamp, pose=pose, **inputs)
        placed = [
            track for track in tracks if track.visible and np.isfinite(track.world_position[0])
        ]
        for index, box in boxes.items():
            track = max(placed, key=lambda track: overlap(track.box, box), default=None)
            if track and overlap(track.box, box) > 0.5:
                centre = scene.boards[index].centre
                velocity = (centre(stamp + 1e-3) - centre(stamp - 1e-3)) / 2e-3
                errors = track.world_position - centre(stamp), track.world_velocity - velocity
                blocks = track.world_covariance[:3, :3], track.world_covariance[3:, 3:]
                distances = [e @ np.linalg.solve(p, e) for e, p in zip(errors, blocks, strict=True)]
                yield *np.linalg.norm(errors, axis=1), *np.less(distances, CHI2_95_3D)


if __name__ == "__main__":
    films = [(scene, list(filmed(scene))) for scene in map(random_scene, SEEDS)]
    print("| Sensor | Detector's noise | Position | Inside | Velocity | Inside |")
    print("|---|---|---|---|---|---|")
    for sensor in ("right", "depth"):
        for noise in DETECTOR_NOISES:
            rows = np.array([row for film in films for row in observations(*film, sensor, noise)])
            (place, speed), inside = 100 * np.median(rows[:, :2], 0), 100 * rows[:, 2:].mean(0)
            print(
                f"| `{sensor}` | {noise:.0%} | {place:.1f} cm | {inside[0]:.1f}% "
                f"| {speed:.0f} cm/s | {inside[1]:.1f}% |"
            )
