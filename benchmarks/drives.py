"""Recordings of a moving camera with its true poses: EuRoC, KITTI odometry and TUM RGB-D."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.io.formats.stamped_rows import stamped_rows
from feature_tracker.io.formats.yaml_files import read_yaml
from feature_tracker.io.sources.inputs import open_recording


@dataclass
class Drive:
    name: str
    calibration: Calibration
    frames: list
    stamps: np.ndarray
    poses: np.ndarray
    """N x 3 x 4, from the left camera to the world."""
    sensors: dict
    """For each of `right`, `depth` and `gyro` that there is, what goes with each frame."""


def read_drive(folder, start=0, count=300, every=1):
    """Return every so many of `count` frames from `start`, less those outside the truth."""
    frames = list(itertools.islice(open_recording(folder, print), start, start + count))
    if not frames or not frames[0].calibration:
        raise SystemExit(f"{folder} has no calibrated frames from {start} on")
    first = frames[0].stamp_ns
    stamps = np.array([frame.stamp_ns - first for frame in frames]) / NANOSECONDS
    poses = _true_poses(folder, frames)
    rows = np.flatnonzero(np.isfinite(poses[:, 0, 0]))[::every]
    if len(rows) < 3:
        raise SystemExit(f"{folder} has no true poses for these frames")
    sensors = {
        name: [getattr(frames[row], name) for row in rows]
        for name in ("right", "depth")
        if any(getattr(frame, name) is not None for frame in frames)
    }
    timed = zip(frames, stamps, strict=True)
    if samples := [f.imu[:, :4] + (stamp, 0, 0, 0) for f, stamp in timed if f.imu is not None]:
        samples = np.concatenate(samples)
        sensors["gyro"] = np.split(samples, np.searchsorted(samples[:, 0], stamps[rows] + 1e-4))
    images = [frames[row].image for row in rows]
    return Drive(folder.name, frames[0].calibration, images, stamps[rows], poses[rows], sensors)


def _true_poses(folder, frames):
    stamps = [frame.stamp_ns for frame in frames]
    if (file := folder / "mav0/state_groundtruth_estimate0/data.csv").exists():
        mount = np.reshape(read_yaml(folder / "mav0/cam0/sensor.yaml")["T_BS"]["data"], (4, 4))
        return _interpolated(file, 1, [4, 5, 6, 3], stamps) @ mount
    if (file := folder / "groundtruth.txt").exists():
        return _interpolated(file, NANOSECONDS, [3, 4, 5, 6], stamps)
    for file in (folder / "poses.txt", folder.resolve().parents[1] / f"poses/{folder.name}.txt"):
        if file.exists():
            return np.loadtxt(file).reshape(-1, 3, 4)[[frame.index for frame in frames]]
    raise SystemExit(
        f"{folder} has no true poses: expected mav0/state_groundtruth_estimate0, groundtruth.txt, "
        f"or ../../poses/{folder.name}.txt"
    )


def _interpolated(file, unit, quaternion, stamps):
    """`quaternion` has the columns of x, y, z and w after the stamp. NaN beyond the file's ends."""
    rows = {stamp: cells[:7] for _, stamp, cells in stamped_rows(file, unit)}
    times = (np.array(sorted(rows)) - stamps[0]) / NANOSECONDS
    values = np.array([rows[stamp] for stamp in sorted(rows)], float)
    wanted = (np.array(stamps) - stamps[0]) / NANOSECONDS
    known = (wanted > times[0] - 1e-4) & (wanted < times[-1] + 1e-4)
    wanted = wanted[known].clip(times[0], times[-1])
    poses = np.full((len(stamps), 3, 4), np.nan)
    if known.any():
        turns = Slerp(times, Rotation.from_quat(values[:, quaternion]))
        poses[known, :, :3] = turns(wanted).as_matrix()
        poses[known, :, 3] = np.transpose([np.interp(wanted, times, v) for v in values.T[:3]])
    return poses
