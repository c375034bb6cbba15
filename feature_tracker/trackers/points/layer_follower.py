"""The scene's motion at each track, with the layer that each track belongs to."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.core.table import Column
from feature_tracker.trackers.points import tuning
from feature_tracker.trackers.points.tracks import Estimates, PointTable
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion.scene_motion import UNKNOWN, Motion, Points, SceneMotion
from feature_tracker.vision.motion.turn import Turn


class LayerFollower:
    """Measures the scene's motion, and remembers which layer each track moves with."""

    def __init__(self, frames: PyramidPair, table: PointTable) -> None:
        self._scene, self._life = SceneMotion(frames), table.life
        self._labels = table.attach(_unknown_labels)

    def measure(self, last: Estimates, levels: Ints, dt: float, turn: Turn | None) -> Motion:
        points = Points(last.positions, last.velocities, self._labels.values, levels)
        return self._scene.measure(points, self._life.visible, dt, turn)

    def confirm(self, motion: Motion, rows: Ints, steps: Floats) -> None:
        """Move tracks to the layer of their flow, where their measured steps bear that flow out."""
        borne_out = lengths(steps - motion.flow_steps.take(rows, 0)) < tuning.CONFIRMING_PX
        rows = rows[borne_out & (motion.flow_scores[rows] > 0)]
        # One poor frame, as an occluder arrives, must not cost a point its companions.
        labels = motion.flow_labels[rows]
        parted = lengths(motion.flow_steps - motion.layer_steps)[rows] > tuning.PARTING_PX
        settled = parted | (labels >= 0)
        self._labels.values[rows[settled]] = labels[settled]


def _unknown_labels(count: int) -> Column:
    return Column(np.full(count, UNKNOWN))
