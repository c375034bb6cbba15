"""The registration of later frames to a surface's first view, through patches stored in it."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, count_true, lengths, median, where
from feature_tracker.geometry import homography
from feature_tracker.geometry.covariances import (
    identities,
    inverse,
    mahalanobis2,
    symmetrised,
    transposed,
)
from feature_tracker.vision.features.patches import Patches, Thumbnails, textured_levels
from feature_tracker.vision.image.pyramid import Pyramid, inside
from feature_tracker.vision.regions import tuning
from feature_tracker.vision.regions.first_view import FirstView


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


class PlanePatches:
    """A fine and a coarse patch at each of some points of the first frame."""

    def __init__(self, view: FirstView, points: Floats) -> None:
        self._view, self._points = view, view.to_view(points)
        levels = textured_levels(view.pyramid, self._points, coarsest=1)
        fine, coarse = (
            Patches.capture(view.pyramid, self._points, at) for at in (levels, levels + 1)
        )
        self._patches = fine.joined(coarse)
        self._thumbnails = Thumbnails.capture(view.pyramid, self._points, levels)
        self._warps = identities(len(points))
        self._basis = view.small.basis(self._points)

    def register(self, pyramid: Pyramid, guess: Floats, bent: Floats | None = None) -> Registration:
        """Refine a homography that is right to a few pixels.

        For a surface that is no plane, `bent` says where in the frame each point is expected.
        """
        to_frame = guess @ self._view.to_first_frame
        view, scale = self._view.rectified(pyramid, to_frame)
        rows = np.arange(len(self._points)) + len(self._points) * (scale < tuning.SMALL_SCALE)
        starts = self._points if bent is None else homography.project(np.linalg.inv(to_frame), bent)
        sigmas = np.full(
            len(rows), tuning.RIGID_WARP_SIGMA if bent is None else tuning.BENDING_WARP_SIGMA
        )
        found = self._patches.align(view, rows, starts, self._warps, sigmas)
        positions = homography.project(to_frame, found.positions)
        matched = (found.correlations > tuning.LEAST_CORRELATION) & inside(
            positions, pyramid[0], 5 * scale
        )

        shifts, noise = (
            found.positions - self._points,
            found.covariances + tuning.LEAST_SIGMA**2 * np.eye(2),
        )
        parameters, uncertainty, misfit = self._fit(shifts, noise, matched, rigid=bent is None)
        inliers = matched & (misfit < tuning.INLIER_PX * max(1 / scale, 1))
        if bent is not None:
            inliers = matched & (lengths(found.positions - starts) < 3 * tuning.INLIER_PX)
            self._warps[inliers] = found.warps[inliers].clip(-2, 2)
        local = homography.jacobians(to_frame, self._points)
        return Registration(
            homography=to_frame
            @ self._view.small.matrix(parameters)
            @ np.linalg.inv(self._view.to_first_frame),
            positions=positions,
            covariances=local @ noise @ transposed(local),
            inliers=inliers,
            uncertainty=uncertainty,
        )

    def search(self, pyramid: Pyramid, guess: Floats, reach: float) -> Floats | None:
        """Return the homography on which most patches agree, within `reach` pixels of the view."""
        to_frame, count = guess @ self._view.to_first_frame, len(self._points)
        pad = np.array([[1, 0, -reach], [0, 1, -reach], [0, 0, 1]])
        size = tuple(int(side + 2 * reach) for side in self._view.size)
        view = self._view.rectified(pyramid, to_frame @ pad, size)[0]
        rows = np.arange(0, count, count // 32 + 1)
        peaks, scores = self._thumbnails.search(
            view, rows, self._points[rows] + reach, self._warps[rows], reach, 2
        )
        which, rank = np.nonzero(scores > tuning.SEARCH_CORRELATION)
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
        result: Floats = (
            to_frame @ np.vstack([move, (0, 0, 1)]) @ np.linalg.inv(self._view.to_first_frame)
        )
        return result

    def _fit(
        self, shifts: Floats, noise: Floats, matched: Bools, rigid: bool
    ) -> tuple[Floats, Floats, Floats]:
        """Return the parameters that explain the shifts, their covariance, and each misfit."""
        rows = where(matched)
        parameters: Floats = np.zeros(8)
        basis, prior = self._basis[rows], np.eye(8) / tuning.PRIOR_SIGMA**2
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

    def covariance(self, registration: Registration, points: Floats) -> Floats:
        """Return the joint covariance (2N x 2N) of where points of the first frame now are."""
        at = self._view.to_view(points)
        local = homography.jacobians(registration.homography @ self._view.to_first_frame, at)
        design = (local @ self._view.small.basis(at)).reshape(-1, 8)
        return symmetrised(design @ registration.uncertainty @ design.T)
