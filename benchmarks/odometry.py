"""The method odometry beside a textbook odometer, on EuRoC, KITTI odometry or TUM RGB-D."""

import measure  # isort: split

from functools import partial
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
from comparison import Case, compare
from drives import read_drive
from front_end_peer import FrontEnd

import feature_tracker as ft
from feature_tracker.evaluation import textures
from feature_tracker.evaluation.path_metrics import PathComparison
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.poses import inverted, pose_of, rigid

FEWEST_FOR_PNP, PNP_PX, FARTHEST = 10, 2.0, 80.0
DARK_SECONDS, BOARD_METRES = 0.5, 0.7


class PnpOdometer:
    """The OpenCV front end, each point placed once, and PnP with RANSAC. It stands when lost."""

    def __init__(self, calibration):
        self._rig, self._camera = calibration, camera_of(calibration.left)
        self._front_end, self._pose, self._places = FrontEnd(calibration), np.eye(4), {}

    def start(self, image, stamp, target=None, **sensors):
        return self._placed(self._front_end.start(image, stamp, **sensors), True)

    def update(self, image, stamp, **sensors):
        tracks, found = self._front_end.update(image, stamp, **sensors), False
        rows = [row for row, key in enumerate(tracks.ids) if key in self._places]
        if len(rows) >= FEWEST_FOR_PNP:
            places = np.array([self._places[key] for key in tracks.ids[rows]])
            local = places @ inverted(self._pose)[:3].T
            rays, most = (
                self._camera.rays(tracks.positions[rows]),
                PNP_PX / self._camera.focal_length,
            )
            found, turn, shift, inliers = cv2.solvePnPRansac(
                local, rays, np.eye(3), None, np.zeros((3, 1)), np.zeros((3, 1)), True, 100, most
            )
        kept = tracks.ids[rows][inliers.ravel()] if found else []
        if found:
            self._pose = self._pose @ inverted(pose_of(np.append(shift, turn)))
        self._places = {key: self._places[key] for key in kept}
        return self._placed(tracks, found)

    def _placed(self, tracks, found):
        points = tracks.points_3d
        if np.isfinite(tracks.right_positions).any():
            second = rigid(np.reshape(self._rig.rotation, (3, 3)), self._rig.translation)[:3]
            right = camera_of(self._rig.right).rays(tracks.right_positions)
            left = self._camera.rays(tracks.positions)
            points = cv2.triangulatePoints(np.eye(3, 4), second, left.T, right.T)
            points = (points[:3] / points[3]).T
        for key, point in zip(tracks.ids, points, strict=True):
            if 0 < point[2] < FARTHEST:
                self._places.setdefault(key, self._pose @ [*point, 1])
        return SimpleNamespace(pose=self._pose, visible=found)


def darken(frames, inputs, stamps, rng):
    """Put the light out in the middle of the recording."""
    for k in np.flatnonzero(np.abs(stamps - stamps.mean()) < DARK_SECONDS / 2):
        for images in frames, *([inputs["right"]] if "right" in inputs else []):
            images[k] = rng.poisson(3, images[k].shape).astype(np.uint8)
        if "depth" in inputs:
            inputs["depth"][k] = np.zeros(frames[k].shape[:2], np.float32)


def cross(frames, inputs, stamps, rng):
    """Carry a poster, two fifths of the view wide, through the view from left to right."""
    height, width = frames[0].shape[:2]
    poster = textures.poster(rng, side := 2 * width // 5, height)
    poster = poster if frames[0].ndim == 3 else cv2.cvtColor(poster, cv2.COLOR_BGR2GRAY)
    for k, edge in enumerate(np.linspace(-2 * side, width + side, len(frames)).astype(int)):
        covered, frames[k] = np.s_[:, max(edge, 0) : max(edge + side, 0)], frames[k].copy()
        frames[k][covered] = poster[:, max(-edge, 0) :][:, : frames[k][covered].shape[1]]
        if inputs["depth"][k] is not None:
            inputs["depth"][k][covered] = BOARD_METRES


def path_scores(results, drive):
    truth = np.array([rigid(pose[:, :3], pose[:, 3]) for pose in drive.poses])
    return PathComparison(np.array([each.pose for each in results]), truth, drive.stamps).scores()


def cases(options):
    for folder in options.folders:
        drive = read_drive(folder, options.start, options.frames, options.every)
        if "depth" not in drive.sensors and (
            options.fault == "crossed" or "right" not in drive.sensors
        ):
            raise SystemExit(f"{folder} has no depth, and no second camera that would do")
        if spoil := {"dark": darken, "crossed": cross}.get(options.fault):
            spoil(drive.frames, drive.sensors, drive.stamps, np.random.default_rng(0))
        yield Case(
            drive.frames,
            None,
            partial(path_scores, drive=drive),
            name=drive.name,
            stamps=drive.stamps,
            inputs=drive.sensors,
            parameters={"calibration": drive.calibration},
        )


if __name__ == "__main__":
    parser = measure.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="one for each sequence")
    parser.add_argument("--fault", choices=["dark", "crossed"], help="spoil the recording")
    parser.add_argument("--start", type=int, default=0, help="the first frame")
    parser.add_argument("--frames", type=int, default=300, help="how many to read")
    parser.add_argument("--every", type=int, default=1, help="track only every so many")
    options = parser.parse_args()
    makers = {"PnP odometer": PnpOdometer, "`odometry`": partial(ft.create, "odometry")}
    compare(makers, cases(options), ["path_mm", "drift_mm", "drift_deg"], options.save, runs=2)
