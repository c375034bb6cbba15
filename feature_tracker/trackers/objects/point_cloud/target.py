"""The region to track, and the points that are chosen in it."""

import numpy as np

from feature_tracker.core.arrays import Floats, lengths
from feature_tracker.core.errors import TargetError
from feature_tracker.core.targets import finite_numbers
from feature_tracker.geometry import boxes, homography
from feature_tracker.trackers.objects.point_cloud import tuning
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.vision.features import corners


def checked_corners(target: object, shape: tuple[int, ...]) -> Floats:
    """Return the corners of a box or a quadrilateral."""
    if target is None:
        raise TargetError("this method needs a target: call start with a box or 4 x 2 corners")
    values = finite_numbers(target, "a box (x, y, width, height) or 4 x 2 corners")
    if values.shape != (4,) and (values.size != 8 or values.shape[-1] not in (2, 8)):
        raise TargetError(f"a target is a box or 4 x 2 corners, not the shape {values.shape}")
    quad = (
        boxes.corners_of(checked_box(values, shape)) if values.size == 4 else values.reshape(4, 2)
    )
    if not homography.is_convex(quad):
        if any(homography.is_convex(quad[order]) for order in ([0, 1, 3, 2], [0, 2, 1, 3])):
            raise TargetError("the outline of the corners crosses itself; give them clockwise")
        raise TargetError("three of the corners are collinear, or one lies inside the others")
    checked_box(boxes.bounds_of(quad), shape)
    if lengths(quad - np.roll(quad, 1, axis=0)).min() < tuning.SHORTEST_SIDE:
        raise TargetError(
            f"the region is too small: each side needs {tuning.SHORTEST_SIDE:g} pixels"
        )
    return quad


def depth_inside(points: Floats, quad: Floats) -> Floats:
    """Return each point's distance from the outline; negative outside."""
    edges = (np.roll(quad, -1, axis=0) - quad) * np.sign(homography.area(quad))
    inward = edges[:, ::-1] * (-1, 1) / lengths(edges)[:, None]
    result: Floats = ((points[:, None] - quad) * inward).sum(axis=2).min(axis=1)
    return result


def choose_points(candidates: Floats, quad: Floats, most: int) -> Floats:
    """Spread points over the region, taking candidates in their order; refuse a bare region."""
    spacing = np.sqrt(abs(homography.area(quad)) / most)
    points = corners.select_spread(
        candidates, np.zeros((0, 2)), (0.8 * spacing, max(0.4 * spacing, 4)), most
    )
    needed = min(tuning.FEWEST_POINTS, most)
    if len(points) < needed:
        raise TargetError(
            f"the region has too little texture: {len(points)} corners, where {needed} are "
            "needed; choose a larger one, or use mean_shift"
        )
    variances, axes = np.linalg.eigh(np.cov(points.T))
    if np.sqrt(max(variances[0], 0)) < tuning.LEAST_SPREAD * np.ptp(quad @ axes[:, 0]):
        raise TargetError("the region has too little texture: all its corners lie along one line")
    return points
