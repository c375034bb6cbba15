"""How the scene moved into the current frame, at points that may be visible or hidden."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.geometry.covariances import identities, products
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import flow, tuning
from feature_tracker.vision.motion.gyro_rotation import ImageRotation
from feature_tracker.vision.motion.layers import fit_layers


@dataclass
class Points(Table):
    """Points as of the previous frame."""

    positions: Floats
    velocities: Floats
    levels: Ints
    """The finest pyramid level at which each point has texture."""
    visible: Bools
    has_past: Bools
    """Whether the velocity is known, and is not only a guess from which flow can start."""


@dataclass
class Motion(Table):
    """What the two latest images say of each point's step, in pixels."""

    steps: Floats
    """The step that the motion layers predict."""
    variances: Floats
    """The scatter of the layer from which that step is taken."""
    inliers: Bools
    """Whether the point has been moving with that layer."""
    warps: Floats
    """The affine deformation of the point's surroundings."""
    flow_steps: Floats
    """The step of the point's own KLT flow."""
    flow_correlations: Floats
    """The correlation of that flow; 0 where there is none."""

    @classmethod
    def steady(cls, steps: Floats) -> "Motion":
        """Return the motion of points of which the images say nothing beyond these steps."""
        count = len(steps)
        zeros, none = np.zeros(count), np.zeros(count, bool)
        return cls(steps, zeros, none, identities(count), steps.copy(), zeros.copy())


class SceneMotion:
    """Measures the KLT flow of the visible points, and fits motion layers to it.

    While few points are visible, probes help to find the layers. A probe starts on a grid, follows
    its own flow, and returns to its node when the flow fails or has taken it as far as the next.
    """

    def __init__(self, frames: PyramidPair) -> None:
        self._frames = frames
        self._grid = grid_shares(*tuning.PROBE_GRID) * frames.current[0].shape[::-1]
        self._spacing = self._grid[1, 0] - self._grid[0, 0]
        self._probes: Points | None = None

    def measure(self, points: Points, dt: float, turn: ImageRotation | None) -> Motion:
        """Return the motion of `points` over the `dt` seconds into the current frame."""
        if count_true(points.visible) >= tuning.MIN_SCENE_POINTS:
            self._probes = None
            return self._measured(points, dt, turn)
        count, probes = len(points), self._probes or self._first_probes(points)
        motion = self._measured(points.joined(probes), dt, turn)
        good = motion.flow_correlations[count:] > tuning.GOOD_CORRELATION
        steps = np.where(good[:, None], motion.flow_steps[count:], motion.steps[count:])
        moved = probes.positions + steps
        kept = good & (lengths(moved - self._grid) < self._spacing)
        probes.positions = np.where(kept[:, None], moved, self._grid)
        probes.velocities, probes.has_past, self._probes = steps / dt, kept, probes
        return motion.take(np.arange(count))

    def _first_probes(self, points: Points) -> Points:
        """Return probes on the grid. Their past is known only if all points have been at rest."""
        count = len(self._grid)
        typical = np.median(points.velocities, axis=0) if len(points) else np.zeros(2)
        velocities, has_past = np.tile(typical, (count, 1)), np.full(count, not typical.any())
        return Points(self._grid, velocities, np.zeros(count, int), np.ones(count, bool), has_past)

    def _measured(self, points: Points, dt: float, turn: ImageRotation | None) -> Motion:
        """Track the visible points. The layers explain what the gyro's rotation leaves over."""
        positions, rows = points.positions, where(points.visible)
        expected, backs = points.velocities * dt, None
        if turn:
            turned = turn.at(positions)
            expected, backs = expected + turned.changes, turned.inverse_warps(rows)
        steps, correlations = expected.copy(), np.zeros(len(positions))
        steps[rows], correlations[rows] = flow.track(
            self._frames,
            positions.take(rows, 0),
            expected.take(rows, 0),
            points.levels[rows],
            backs,
        )
        own, shape = steps, self._frames.current[0].shape
        if turn:
            own, expected = steps - turned.steps, expected - turned.steps
        layers = fit_layers(positions, own, correlations, expected, points.has_past, shape)
        if turn:
            layers.steps += turned.steps
            layers.warps = products(layers.warps, turned.warps)
        return Motion(
            layers.steps, layers.variances, layers.inliers, layers.warps, steps, correlations
        )
