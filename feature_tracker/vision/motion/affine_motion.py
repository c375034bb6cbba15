"""Robust affine motion of whole regions, straight from two images.

After Odobez and Bouthemy, "Robust multiresolution estimation of parametric motion models".
"""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, lengths, where
from feature_tracker.core.table import Table
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import flow, tuning


@dataclass
class AffineMotions(Table):
    """Each moves x to x + shift + (warp - I) (x - centre)."""

    centres: Floats
    shifts: Floats
    warps: Floats
    inlier_shares: Floats
    biases: Floats

    def steps(self, points: Floats) -> Floats:
        """Return the step of one point per motion, or of many under a single motion."""
        offsets = points - self.centres
        bent = self.warps[..., 0] * offsets[:, :1] + self.warps[..., 1] * offsets[:, 1:]
        result: Floats = self.shifts + bent - offsets
        return result

    def matrix(self) -> Floats:
        """Return the first motion as a 3 x 3 homography."""
        return np.vstack([np.c_[self.warps[0], self.steps(np.zeros((1, 2)))[0]], (0, 0, 1)])


def region_motion(
    frames: PyramidPair, centre: Floats, radii: Floats, guess: Floats
) -> AffineMotions:
    """Return the motion of most of one large rectangle."""
    grid = np.stack(np.meshgrid([-0.6, -0.2, 0.2, 0.6], [-0.5, 0, 0.5]), axis=-1).reshape(-1, 2)
    probes = centre + grid * radii
    start = guess + flow.global_shift(frames.previous, frames.current, probes, guess + 0 * probes)
    return _fit(
        frames, centre[None], radii[None], start[None], tuning.LOCAL_TOP_LEVEL + 1, dense=True
    )


def region_motions(
    frames: PyramidPair, lows: Floats, highs: Floats, common: AffineMotions
) -> AffineMotions:
    """Return the motions of rectangles that all lie near the one that has the `common` motion."""
    corners, shared = np.unique(np.hstack([lows, highs]), axis=0, return_inverse=True)
    centres, radii = (corners[:, :2] + corners[:, 2:]) / 2, (corners[:, 2:] - corners[:, :2]) / 2
    found = _fit(frames, centres, radii, common.steps(centres), tuning.LOCAL_TOP_LEVEL, dense=True)
    return found.take(shared.ravel())


def dominant_motion(frames: PyramidPair) -> AffineMotions:
    """Return the motion of most of the image."""
    half = (np.array(frames.current[0].shape[::-1]) - 1) / 2
    return region_motion(frames, half, half, np.zeros(2))


def local_motions(
    frames: PyramidPair, centres: Floats, radius: float, dominant: AffineMotions
) -> AffineMotions:
    """Return the motion of most of a square around each centre.

    So small a region has too few pixels for the coarse levels that find a large step. The image's
    `dominant` motion stands in for those, and the fit from rest competes with it.
    """
    radii, guesses = np.full(centres.shape, radius), dominant.steps(centres)
    found = _fit(frames, centres, radii, guesses, tuning.LOCAL_TOP_LEVEL, dense=False)
    rows = where(lengths(guesses) > tuning.SAME_START)
    calm = _fit(
        frames, centres[rows], radii[rows], 0 * guesses[rows], tuning.LOCAL_TOP_LEVEL, False
    )
    better = where(calm.inlier_shares > found.inlier_shares[rows])
    found.put(rows[better], calm.take(better))
    return found


def outlier_map(frames: PyramidPair, motion: AffineMotions) -> Bools:
    """Return which pixels of the previous frame lie among others that do not follow one motion."""
    before, after = frames.previous[0], frames.current[0]
    matrix = motion.matrix()[:2]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    back = cv2.warpAffine(after, matrix, before.shape[::-1], None, flags, cv2.BORDER_REPLICATE)
    differs = np.abs(back.astype(np.float32) - before - motion.biases[0]) > _tolerance(frames)
    result: Bools = cv2.blur(differs.astype(np.float32), (11, 11)) > tuning.OUTLIER_DENSITY
    return result


def _tolerance(frames: PyramidPair) -> float:
    return 6 + 4 * frames.current.noise


def _fit(
    frames: PyramidPair, centres: Floats, radii: Floats, guesses: Floats, top: int, dense: bool
) -> AffineMotions:
    before, after = frames.previous, frames.current
    top = min(top, len(before) - 1)
    found = _native.affine_motion(
        before, after, centres, radii, guesses, _tolerance(frames), top, dense
    )
    return AffineMotions(
        centres.copy(), found.shifts, found.warps, found.inlier_shares, found.biases
    )
