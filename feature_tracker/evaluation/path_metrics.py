"""A path against the true one, by the absolute and the relative error.

After Sturm, Engelhard, Endres, Burgard and Cremers, "A benchmark for the evaluation of RGB-D SLAM
systems". The scale is not fitted, since stereo and depth measure it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.errors import InputError
from feature_tracker.evaluation.scores import Scores, mean
from feature_tracker.io.formats.path_files import PosePath

MAX_STAMP_GAP = 0.01
"""The seconds by which two poses of the same moment may differ, as in evo."""
_KITTI_RATE = 10.0


@dataclass(frozen=True)
class PathComparison:
    """Estimated and true poses of the same moments, N x 4 x 4 each, and those moments' stamps."""

    poses: Floats
    truth: Floats
    stamps: Floats

    @classmethod
    def of(cls, path: PosePath, truth: PosePath) -> "PathComparison":
        """Pair poses by their stamps, or by their rows where a file has no stamps."""
        if path.stamps is None or truth.stamps is None:
            if len(path.poses) != len(truth.poses):
                raise InputError(
                    f"the path has {len(path.poses)} poses and the truth {len(truth.poses)}; "
                    "without stamps, as in KITTI's format, they must have one for each frame"
                )
            known = (each for each in (path.stamps, truth.stamps) if each is not None)
            stamps = next(known, np.arange(len(path.poses)) / _KITTI_RATE)
            return cls(path.poses, truth.poses, stamps)
        if len(path.stamps) <= len(truth.stamps):
            rows, true_rows = _nearest(path.stamps, truth.stamps, MAX_STAMP_GAP)
        else:
            true_rows, rows = _nearest(truth.stamps, path.stamps, MAX_STAMP_GAP)
        if len(rows) < 2:
            spans = [
                f"{each.min():.2f} to {each.max():.2f} s" for each in (path.stamps, truth.stamps)
            ]
            raise InputError(
                f"the path ({spans[0]}) and the truth ({spans[1]}) have no stamps within "
                f"{1e3 * MAX_STAMP_GAP:g} ms of each other"
            )
        return cls(path.poses[rows], truth.poses[true_rows], path.stamps[rows])

    def aligned(self) -> Floats:
        """Return the positions after the rigid motion that fits them best to the truth."""
        ours, true = self.poses[:, :3, 3], self.truth[:, :3, 3]
        u, _, vt = np.linalg.svd((true - true.mean(axis=0)).T @ (ours - ours.mean(axis=0)))
        turn = u * (1, 1, np.sign(np.linalg.det(u @ vt))) @ vt
        result: Floats = (ours - ours.mean(axis=0)) @ turn.T + true.mean(axis=0)
        return result

    def scores(self) -> Scores:
        errors = np.linalg.norm(self.aligned() - self.truth[:, :3, 3], axis=1)
        interval = float(np.median(np.diff(self.stamps))) if len(self.stamps) > 1 else 0.0
        starts, ends = _nearest(self.stamps + 1, self.stamps, min(interval / 2, 0.5))
        true_steps, steps = (np.linalg.inv(p[starts]) @ p[ends] for p in (self.truth, self.poses))
        drifts = np.linalg.inv(true_steps) @ steps
        turns = Rotation.from_matrix(drifts[:, :3, :3]).magnitude() if len(drifts) else np.zeros(0)
        return {
            "path_mm": 1e3 * mean(errors**2) ** 0.5,
            "worst_mm": 1e3 * float(errors.max()),
            "drift_mm": 1e3 * mean((drifts[:, :3, 3] ** 2).sum(axis=1)) ** 0.5,
            "drift_deg": mean(np.degrees(turns) ** 2) ** 0.5,
            "length_m": float(np.linalg.norm(np.diff(self.truth[:, :3, 3], axis=0), axis=1).sum()),
            "poses": len(errors),
        }


def _nearest(stamps: Floats, others: Floats, most: float) -> tuple[Ints, Ints]:
    """Return the indices of the stamps that have another within `most`, and of those others."""
    order = np.argsort(others, kind="stable")
    after = np.searchsorted(others[order], stamps)
    both = order[np.stack([after - 1, after]).clip(0, len(others) - 1)]
    gaps = np.abs(others[both] - stamps)
    rows = where(gaps.min(axis=0) <= most)
    return rows, both[gaps.argmin(axis=0)[rows], rows]
