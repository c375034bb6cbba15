"""The scene's motion at each track, with the layer that each track belongs to."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.trackers.points.roster import Roster
from feature_tracker.trackers.points.tracker import Estimates
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.scene_motion import UNKNOWN, Motion, Points, SceneMotion

MEMBER_VARIANCE, STRANGER_VARIANCE, FLOW_VARIANCE = 0.1**2, 0.5**2, 0.7**2
"""Of a step in px^2, taken from a point's layer, from another's, and from its own flow."""
CONFIRMING_PX, PARTING_PX = 1.0, 2.0


class LayerFollower:
    def __init__(self, frames: PyramidPair) -> None:
        self._scene = SceneMotion(frames)
        self._labels = np.zeros(0, int)

    def append(self, count: int) -> None:
        self._labels = np.concatenate([self._labels, np.full(count, UNKNOWN)])

    def keep(self, rows: Ints) -> None:
        self._labels = self._labels[rows]

    def measure(self, roster: Roster, last: Estimates, levels: Ints, dt: float) -> Motion:
        points = Points(last.positions, last.velocities, self._labels, levels)
        return self._scene.measure(points, roster.visible, dt)

    def confirm(self, motion: Motion, rows: Ints, steps: Floats) -> None:
        """Move tracks to the layer of their flow, where their measured steps bear that flow out."""
        borne_out = lengths(steps - motion.flow_steps[rows]) < CONFIRMING_PX
        rows = rows[borne_out & (motion.flow_scores[rows] > 0)]
        # One poor frame, as an occluder arrives, must not cost a point its companions.
        labels = motion.flow_labels[rows]
        parted = lengths(motion.flow_steps[rows] - motion.layer_steps[rows]) > PARTING_PX
        settled = parted | (labels >= 0)
        self._labels[rows[settled]] = labels[settled]
