"""The depths that an object may have: one candidate for each surface in its box."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.trackers.objects.world import tuning
from feature_tracker.trackers.objects.world.scene_flow import SurfacePoints
from feature_tracker.trackers.objects.world.view import View
from feature_tracker.vision.regions.box_surfaces import box_surfaces, same_surface, sample_grid


@dataclass(frozen=True)
class Association:
    """For each of N boxes, which candidate is its object's, and what else the box shows."""

    columns: Ints
    is_measured: Bools
    occluders: Floats
    """The inverse depth of the largest surface before the object; NaN if there is none."""
    evidence: Floats
    """The support by which the object's surface leads all others; weighted if it is negative."""


class Candidates:
    """N boxes by K samples, each with the depth of the surface that it lies on."""

    def __init__(self, view: View, boxes: Floats) -> None:
        self.pixels, weights = sample_grid(boxes, view.pyramid[0].shape)
        self.samples = view.ranges.inverse_depths(self.pixels.reshape(-1, 2)).reshape(weights.shape)
        self._view, self._noise, sides = (
            view,
            view.ranges.noise,
            boxes[:, 2:] / view.camera.focal_length,
        )
        self.angular_sizes = np.sqrt(sides.prod(axis=1))
        self._thickness = tuning.THICKNESS * sides.min(axis=1)
        self._surfaces = found = box_surfaces(self.samples, weights, self._thickness, self._noise)
        self._depths = 1 / found.inverse_depths
        self._variances = (
            (found.variances + self._noise**2) * self._depths**4 / tuning.INDEPENDENT_SAMPLES
        )
        self._support = np.where(found.support > tuning.MIN_SUPPORT, found.support, 0)

    def associate(self, depths: Floats, variances: Floats, occluders: Floats) -> Association:
        """Choose by support and by the predicted depths, which are NaN for a new object.

        A surface that continues the last frame's occluder is never chosen. So a gate that widens
        while the object is hidden does not let the occluder in.
        """
        inverse_depths = self._surfaces.inverse_depths
        spreads = (variances + (self._thickness * depths / 2) ** 2)[:, None] + self._variances
        offsets = (self._depths - depths[:, None]) / np.sqrt(spreads)
        # Where the object itself gives no depth, the background around it must not stand in.
        support = self._support * (self._surfaces.is_central | (offsets <= tuning.DEPTH_GATE))
        offsets = np.nan_to_num(offsets)
        continues = same_surface(
            inverse_depths, occluders[:, None], self._thickness[:, None], self._noise
        )
        nearer = (offsets < -tuning.DEPTH_GATE) | (continues & (offsets < 0))
        farther = offsets > tuning.DEPTH_GATE
        scores = support * np.exp(-(offsets**2) / 2) * ~(nearer | farther)
        occluding = support * nearer
        largest = np.arange(len(depths)), occluding.argmax(axis=1)
        own = (support * (scores > 0)).max(axis=1)
        leads = own - occluding.max(axis=1), own - (support * farther).max(axis=1)
        losses = np.minimum(tuning.OCCLUDED_LOSS * leads[0], tuning.TRANSPARENT_LOSS * leads[1])
        return Association(
            columns=scores.argmax(axis=1),
            is_measured=own > 0,
            occluders=np.where(occluding.any(axis=1), inverse_depths[largest], np.nan),
            evidence=np.where(losses < 0, losses, np.minimum(*leads)),
        )

    def depths_of(self, match: Association, predicted: Floats) -> tuple[Floats, Floats]:
        """Return each object's depth and its variance.

        An unmeasured object keeps its predicted depth, with a variance so large that only the
        direction of its box counts.
        """
        chosen, measured = (np.arange(len(predicted)), match.columns), match.is_measured
        return (
            np.where(measured, self._depths[chosen], predicted),
            np.where(measured, self._variances[chosen], (100 * predicted) ** 2),
        )

    def points_of(self, match: Association) -> SurfacePoints:
        """Return the samples that lie on each object's chosen surface."""
        members = self._surfaces.members[np.arange(len(match.columns)), match.columns]
        points = self._view.points_at(self.pixels, np.where(members, self.samples, np.nan))
        return SurfacePoints(self.pixels, self._view.to_fixed(points))
