"""A surface as it was first seen, and the registration of later frames to that view.

A frame is warped back into the first view before its patches are aligned, so perspective, scale
and rotation cost no accuracy, and nothing drifts.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, count_true, lengths, median, where
from feature_tracker.geometry import homography
from feature_tracker.geometry.covariances import (
    inverse,
    isotropic,
    mahalanobis2,
    symmetrised,
    transposed,
)
from feature_tracker.vision.features.patches import PatchBank, textured_levels
from feature_tracker.vision.image.pyramid import Pyramid, build_pyramid, inside

VIEW_AREA = 320 * 240
"""A larger surface is reduced to this many pixels, so that cost does not grow with it."""
MARGIN, LEVELS = 32, 3
SMALL_SCALE = 0.5
"""Below this scale a frame lacks the detail of the finest patches, and coarser ones are used."""
LEAST_CORRELATION = 0.8
RIGID_WARP_SIGMA, BENDING_WARP_SIGMA = 0.003, 0.03
PRIOR_SIGMA, INLIER_PX, LEAST_SIGMA = 4.0, 1.5, 0.05


@dataclass(frozen=True)
class Registration:
    """In pixels of the frame."""

    homography: Floats
    """From the first frame to this one."""
    positions: Floats
    covariances: Floats
    inliers: Bools
    uncertainty: Floats
    """8 x 8, of the parameters of `FirstView.small`."""
    correction: float
    """How far the corners moved from the guess, in pixels of the first view."""


class FirstView:
    def __init__(self, pyramid: Pyramid, corners: Floats) -> None:
        low, high = corners.min(axis=0), corners.max(axis=0)
        step = max(float(np.sqrt((high - low).prod() / VIEW_AREA)), 1.0)
        left, top = np.floor(low - MARGIN * step)
        self._to_frame = np.array([[step, 0, left], [0, step, top], [0, 0, 1]])
        self._size = tuple((np.ceil((high - low) / step).astype(int) + 2 * MARGIN).tolist())
        self.corners = self.to_view(corners)
        self.small = homography.SmallHomography(self.corners)
        self.pyramid = self._rectified(pyramid, self._to_frame)[0]

    def to_view(self, points: Floats) -> Floats:
        """Map points of the first frame into the view."""
        return homography.project(np.linalg.inv(self._to_frame), points)

    def to_frame(self, points: Floats) -> Floats:
        return homography.project(self._to_frame, points)

    def set_points(self, points: Floats) -> None:
        """Store a fine and a coarse patch at each of these points of the first frame."""
        self._points, self._bank = self.to_view(points), PatchBank()
        levels = textured_levels(self.pyramid, self._points, coarsest=1)
        self._bank.append(self.pyramid, self._points, levels)
        self._bank.append(self.pyramid, self._points, levels + 1)
        self._warps = isotropic(np.ones(len(points)))
        self._basis = self.small.basis(self._points)

    def register(self, pyramid: Pyramid, guess: Floats, bent: Floats | None = None) -> Registration:
        """Refine a homography that is right to a few pixels.

        For a surface that is no plane, `bent` says where in the frame each point is expected.
        """
        to_frame = guess @ self._to_frame
        view, scale = self._rectified(pyramid, to_frame)
        rows = np.arange(len(self._points)) + len(self._points) * (scale < SMALL_SCALE)
        starts = self._points if bent is None else homography.project(np.linalg.inv(to_frame), bent)
        sigmas = np.full(len(rows), RIGID_WARP_SIGMA if bent is None else BENDING_WARP_SIGMA)
        found = self._bank.align(view, rows, starts, self._warps, sigmas)
        positions = homography.project(to_frame, found.positions)
        matched = (found.correlations > LEAST_CORRELATION) & inside(
            positions, pyramid[0], 5 * scale
        )

        shifts, noise = (
            found.positions - self._points,
            found.covariances + LEAST_SIGMA**2 * np.eye(2),
        )
        parameters, uncertainty, misfit = self._fit(shifts, noise, matched, rigid=bent is None)
        inliers = matched & (misfit < INLIER_PX * max(1 / scale, 1))
        if bent is not None:
            inliers = matched & (lengths(found.positions - starts) < 3 * INLIER_PX)
            self._warps[inliers] = found.warps[inliers].clip(-2, 2)
        local = homography.jacobians(to_frame, self._points)
        return Registration(
            homography=to_frame @ self.small.matrix(parameters) @ np.linalg.inv(self._to_frame),
            positions=positions,
            covariances=local @ noise @ transposed(local),
            inliers=inliers,
            uncertainty=uncertainty,
            correction=float(lengths(self.small.basis(self.corners) @ parameters).max()),
        )

    def covariance(self, registration: Registration, points: Floats) -> Floats:
        """Return the joint covariance (2N x 2N) of where points of the first frame now are."""
        at = self.to_view(points)
        local = homography.jacobians(registration.homography @ self._to_frame, at)
        design = (local @ self.small.basis(at)).reshape(-1, 8)
        return symmetrised(design @ registration.uncertainty @ design.T)

    def search(self, pyramid: Pyramid, guess: Floats, reach: float) -> Floats | None:
        """Return the homography on which most patches agree, within `reach` pixels of the view."""
        to_frame, count = guess @ self._to_frame, len(self._points)
        pad = np.array([[1, 0, -reach], [0, 1, -reach], [0, 0, 1]])
        size = tuple(int(side + 2 * reach) for side in self._size)
        view = self._rectified(pyramid, to_frame @ pad, size)[0]
        rows = np.arange(0, count, count // 32 + 1)
        peaks, scores = self._bank.search(
            view, rows, self._points[rows] + reach, self._warps[rows], reach, 2
        )
        which, rank = np.nonzero(scores > 0.7)
        if len(which) < 4:
            return None
        move, votes = cv2.estimateAffinePartial2D(
            self._points[rows[which]],
            peaks[which, rank] - reach,
            ransacReprojThreshold=3.0,
            maxIters=300,
        )
        if move is None or votes.sum() < 4 or not 0.5 < np.linalg.det(move[:, :2]) < 2:
            return None
        result: Floats = to_frame @ np.vstack([move, (0, 0, 1)]) @ np.linalg.inv(self._to_frame)
        return result

    def _rectified(
        self, pyramid: Pyramid, to_frame: Floats, size: tuple[int, ...] | None = None
    ) -> tuple[Pyramid, float]:
        """Return the frame warped into the view, and the frame's pixels per pixel of the view."""
        areas = [
            homography.area(c) for c in (homography.project(to_frame, self.corners), self.corners)
        ]
        scale = float(np.sqrt(abs(areas[0] / areas[1])))
        level = int(np.clip(np.log2(max(scale, 1) * 1.15), 0, len(pyramid) - 1))
        matrix = np.diag([0.5**level, 0.5**level, 1]) @ to_frame
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        view = cv2.warpPerspective(
            pyramid[level], matrix, size or self._size, None, flags, cv2.BORDER_REPLICATE
        )
        return build_pyramid(view, LEVELS), scale

    def _fit(
        self, shifts: Floats, noise: Floats, matched: Bools, rigid: bool
    ) -> tuple[Floats, Floats, Floats]:
        """Return the parameters that explain the shifts, their covariance, and each misfit."""
        rows = where(matched)
        parameters: Floats = np.zeros(8)
        basis, prior = self._basis[rows], np.eye(8) / PRIOR_SIGMA**2
        normal = prior
        # The tolerance closes in, so that outliers lose their say as the fit takes shape.
        for slack in (1.5, 0.6, 0.25, 0.1) if rigid else (3.0, 3.0):
            spread = noise[rows] + slack**2 * np.eye(2)
            distances2 = mahalanobis2(shifts[rows] - basis @ parameters, spread)
            weights = inverse(spread) / (1 + distances2 / 4)[:, None, None]
            weighted = (weights @ basis).reshape(-1, 8).T
            normal = weighted @ basis.reshape(-1, 8) + prior
            parameters = np.linalg.solve(normal, weighted @ shifts[rows].ravel())
        # Residuals beyond the stated noises mean that those were too hopeful.
        inflation = max(median(distances2), 1.0) if count_true(matched) else 1.0
        return (
            parameters,
            inflation * np.linalg.inv(normal),
            lengths(shifts - self._basis @ parameters),
        )
