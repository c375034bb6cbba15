"""Rigs in the rendered room, and what they record."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

import feature_tracker as ft
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.evaluation.room import Room, shake, stroll, warehouse

from support.shared_cache import shared

SIZE, STEP = (400, 300), 0.05
MOUNT = Rotation.from_rotvec((1.2, -1.2, 1.2)).as_matrix()


def unrectified(model, focal, distortion):
    left, right = (
        Intrinsics(SIZE, (f, 0, x, 0, f, y, 0, 0, 1), model, distortion)
        for f, x, y in ((focal, 198, 151), (1.03 * focal, 206, 144))
    )
    turn = Rotation.from_rotvec((0.02, 0.03, -0.04)).as_matrix()
    return ft.Calibration(left).with_right(right, turn, (-0.15, 0.004, 0.003))


RIGS = {
    "rectified": ft.Calibration.pinhole(SIZE, 300, baseline=0.15),
    "raw": unrectified("plumb_bob", 300, (-0.25, 0.06, 1e-3, -1e-3)).with_imu(MOUNT, 0.012),
    "fisheye": unrectified("double_sphere", 170, (-0.2, 0.58)),
}


@dataclass
class Recorded:
    room: Room
    stamps: np.ndarray
    left: list
    right: list
    depth: list
    gyro: list

    def track(self, *sensors, method="imm_jv", options=None, **inputs):
        """Run a tracker on the named sensors, and on `inputs` that replace some."""
        tracker = ft.create(method, **{"calibration": self.room.calibration} | (options or {}))
        inputs = {name: getattr(self, name) for name in sensors} | inputs
        images = inputs.pop("left", self.left)
        return [
            tracker.update(image, stamp, **{name: values[k] for name, values in inputs.items()})
            for k, (image, stamp) in enumerate(zip(images, self.stamps, strict=True))
        ]

    def truths(self, results):
        """Return per frame where in space the points are, at which the tracks began."""
        births, truths = {}, []
        for tracks, stamp in zip(results, self.stamps, strict=False):
            points = self.room.carried(self.room.points(stamp, tracks.positions), stamp, 0)
            rows = [
                births.setdefault(key, point) for key, point in zip(tracks.ids, points, strict=True)
            ]
            truths.append(self.room.carried(np.reshape(rows, (-1, 3)), 0, stamp))
        return truths


def recorded(rig="rectified", shaken=False):
    return _recorded(rig, shaken)


@shared
def _recorded(rig, shaken):
    room = Room(warehouse(), RIGS[rig], shake if shaken else stroll)
    stamps = STEP * np.arange(30 if shaken else 14)
    still = [] if shaken else stamps
    return Recorded(
        room,
        stamps,
        [room.left(stamp) for stamp in stamps],
        [room.right(stamp) for stamp in still],
        [room.depth(stamp, noise=0.003) for stamp in still],
        [room.gyro(stamp - STEP, stamp) for stamp in stamps],
    )


def joined(results, name):
    return np.concatenate([getattr(tracks, name) for tracks in results])


def squared_distances(errors, covariances):
    return (errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=1)
