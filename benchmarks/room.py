"""Points in space from stereo and from depth, in rendered rooms whose truth is exact."""

import measure  # noqa: F401  # isort: split
import numpy as np
from rendered import RATE, raw_pair, sensor_inputs

import feature_tracker as ft
from feature_tracker.evaluation.room import Room, stroll, warehouse

STAMPS, ROOMS = np.arange(30) / RATE, 3
BANDS = {"under 2.5 m": (0, 2.5), "2.5 to 6 m": (2.5, 6), "over 6 m": (6, np.inf)}
CHI2_95_3D = 7.815


def sightings(room, sensor):
    """Yield per frame the true depths, the errors of depth, and the squared distances in 3D."""
    tracker, births = ft.create("imm_jv", calibration=room.calibration), {}
    for stamp in STAMPS:
        tracks = tracker.update(room.left(stamp), stamp, **sensor_inputs(room, sensor, stamp))
        here = room.carried(room.points(stamp, tracks.positions), stamp, 0)
        origins = [births.setdefault(*entry) for entry in zip(tracks.ids, here, strict=True)]
        truths = room.carried(np.array(origins), 0, stamp)
        known = np.isfinite(tracks.points_3d[:, 2] + truths[:, 2])
        errors = (tracks.points_3d - truths)[known]
        whitened = np.linalg.solve(tracks.covariances_3d[known], errors[..., None])[..., 0]
        yield np.stack([truths[known, 2], errors[:, 2], (errors * whitened).sum(axis=1)])


if __name__ == "__main__":
    print(
        "| Sensor | Depth | Median error of depth | Inside the 95% ellipsoid |\n|---|---|---|---|"
    )
    for sensor in ("right", "depth"):
        rooms = (Room(warehouse(seed), raw_pair(), stroll) for seed in range(ROOMS))
        depths, errors, distances = np.hstack(
            [s for room in rooms for s in sightings(room, sensor)]
        )
        for name, (least, most) in BANDS.items():
            rows = (depths >= least) & (depths < most)
            error, inside = np.median(np.abs(errors[rows])), np.mean(distances[rows] < CHI2_95_3D)
            print(f"| `{sensor}` | {name} | {1e3 * error:.0f} mm | {100 * inside:.1f}% |")
