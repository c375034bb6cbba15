"""The velocity of objects from points on their surfaces, followed in the image and in depth.

Unlike the motion of a box, it does not change when an object is uncovered or leaves the image.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import MEDIAN_TO_SIGMA, Floats, Ints, where
from feature_tracker.core.table import Table
from feature_tracker.trackers.objects.world import tuning
from feature_tracker.trackers.objects.world.view import View
from feature_tracker.vision.image.pyramid import Pyramid, inside
from feature_tracker.vision.motion.flow import flow


@dataclass
class SurfacePoints(Table):
    """N objects by K samples of their surfaces in one frame."""

    pixels: Floats
    positions: Floats
    """In the fixed frame; NaN for a sample that is not on its object."""


@dataclass(frozen=True)
class Velocities:
    """The objects whose points could be followed, with a velocity in the fixed frame for each."""

    rows: Ints
    means: Floats
    covariances: Floats


def scene_flow(
    before: Pyramid, view: View, last: SurfacePoints, expected: Floats, dt: float
) -> Velocities:
    """Follow the `last` points from the image `before`, starting at the `expected` velocities."""
    predicted = view.to_camera(last.positions + dt * expected[:, None])
    steps = _followed(before, view, last.pixels, predicted) - view.to_camera(last.positions)
    counts = np.isfinite(steps[..., 0]).sum(axis=1)
    rows = where(counts >= tuning.MIN_FLOW_SAMPLES)
    # Errors along the ray are far larger than those across it, so each axis has its own median.
    centres = _medians(predicted[rows])
    axes, depths = _ray_axes(centres), centres[:, 2]
    steps = steps[rows] @ axes
    middles = _medians(steps)
    scatter = (MEDIAN_TO_SIGMA * _medians(np.abs(steps - middles[:, None]))) ** 2
    across = tuning.STEP_NOISE * depths / view.camera.focal_length
    along = tuning.DEPTH_STEP_NOISE * view.ranges.noise * depths**2
    variances = tuning.FLOW_REDUNDANCY * scatter / counts[rows, None]
    variances += np.column_stack([across, across, along]) ** 2
    to_velocity = view.pose[:3, :3] @ axes / dt
    covariances = (to_velocity * variances[:, None]) @ to_velocity.swapaxes(1, 2)
    return Velocities(rows, (to_velocity @ middles[..., None])[..., 0], covariances)


def _followed(before: Pyramid, view: View, pixels: Floats, predicted: Floats) -> Floats:
    """Return where the points at `pixels` are now, in the optical frame; NaN if not found."""
    origins, guesses = pixels.reshape(-1, 2), view.camera.pixels(predicted).reshape(-1, 2)
    rows, level = where(inside(guesses, view.pyramid[0])), before.octave
    steps, scores = flow(
        before, view.pyramid, origins[rows], (guesses - origins)[rows], level + 2, 0 * rows + level
    )
    kept = scores > tuning.MIN_FLOW_CORRELATION
    found, points = (origins[rows] + steps)[kept], np.full((len(origins), 3), np.nan)
    points[rows[kept]] = view.points_at(found, view.ranges.inverse_depths(found))
    return points.reshape(predicted.shape)


def _ray_axes(points: Floats) -> Floats:
    """Return a rotation for each point whose last column lies along the point's ray."""
    along = points / np.linalg.norm(points, axis=1, keepdims=True)
    across = np.cross((0, 1, 0), along)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    return np.stack([across, np.cross(along, across), along], axis=2)


def _medians(values: Floats) -> Floats:
    """Return the medians over the second axis without NaN, far sooner than `np.nanmedian`."""
    ordered, counts = np.sort(values, axis=1), np.isfinite(values[..., 0]).sum(axis=1)
    rows = np.arange(len(values))
    result: Floats = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return result
