"""How well a front end's tracks fit one rigid scene, or their depths the true path."""

import numpy as np
from adjustment import Adjustment, path_error

from feature_tracker.core.arrays import lengths
from feature_tracker.evaluation.scores import calibration_curve, percent
from feature_tracker.geometry.camera import camera_of, unit_rays
from feature_tracker.geometry.covariances import CHI2_95, mahalanobis2

GOOD_PX, WRONG_PX, LASTING_SECONDS, FEWEST_SIGHTINGS = 1.0, 1.5, 0.5, 3


class Sightings:
    """The visible rows of all frames, of tracks that were seen often enough to be judged."""

    def __init__(self, results):
        self._results = results
        frames = np.concatenate([np.full(r.visible.sum(), k) for k, r in enumerate(results)])
        ids = np.concatenate([result.ids[result.visible] for result in results])
        self._kept = np.bincount(ids)[ids] >= FEWEST_SIGHTINGS
        self.frames = frames[self._kept]
        _, firsts, self.tracks = np.unique(ids[self._kept], return_index=True, return_inverse=True)
        self.births = self.frames[firsts][self.tracks]

    def __getitem__(self, name):
        return np.concatenate([getattr(r, name)[r.visible] for r in self._results])[self._kept]


def structure_scores(results, drive):
    seen, rig = Sightings(results), drive.calibration
    left, pixels = camera_of(rig.left), seen["positions"]
    count, paired = len(pixels), np.flatnonzero(np.isfinite(seen["right_positions"][:, 0]))
    rows = np.concatenate([np.arange(count), paired])
    rays, mounts = left.rays(pixels), np.tile(np.eye(3, 4), (len(rows), 1, 1))
    if len(paired):
        right, right_pixels = camera_of(rig.right), seen["right_positions"][paired]
        rays = np.concatenate([rays, right.rays(right_pixels)])
        mounts[count:] = np.column_stack([np.reshape(rig.rotation, (3, 3)), rig.translation])
    sightings = seen.frames[rows], seen.tracks[rows], np.nan_to_num(rays), mounts
    adjustment = Adjustment(drive.poses, *sightings, left.focal_length)
    fitted, taken = adjustment.solve()
    fitted, untaken = unit_rays(fitted), np.sqrt(np.maximum(1 - taken, 0.1))[:, None]

    errors = np.nan_to_num(pixels - left.pixels(fitted[:count]), nan=1e3) / untaken[:count]
    ages, good = drive.stamps[seen.frames] - drive.stamps[seen.births], lengths(errors) < GOOD_PX
    distances2 = mahalanobis2(errors, seen["covariances"])[ages > 0]
    scores = {
        "good": good.sum() / len(results),
        "lasting": (good & (ages > LASTING_SECONDS)).sum() / len(results),
        "wrong": percent(lengths(errors) > WRONG_PX),
        "path_mm": 1e3 * path_error(adjustment.places, drive.poses[:, :, 3], not len(paired)),
        "in_95": percent(distances2 < CHI2_95),
        "calibration": calibration_curve(distances2),
    }
    if len(paired):
        misses = lengths(right_pixels - right.pixels(fitted[count:]))
        scores["right_good"] = (misses < GOOD_PX).sum() / len(results)
        scores["right_wrong"] = percent(~(misses < WRONG_PX))
    return scores


def depth_scores(results, drive):
    """A still point's place in the world must hold to that of its first depth in each second."""
    seen = Sightings(results)
    known = np.isfinite(seen["points_3d"][:, 2])
    points, frames, tracks = seen["points_3d"][known], seen.frames[known], seen.tracks[known]
    places = np.einsum("nij,nj->ni", drive.poses[frames], np.insert(points, 3, 1, axis=1))
    spells = tracks * len(results) + drive.stamps[frames].astype(int)
    _, firsts, owners = np.unique(spells, return_index=True, return_inverse=True)
    moved = np.linalg.norm(places - places[firsts][owners], axis=1) / points[:, 2]
    moved = np.delete(moved, firsts)
    return {"steady": (moved < 0.03).sum() / len(results), "astray": percent(moved > 0.1)}
