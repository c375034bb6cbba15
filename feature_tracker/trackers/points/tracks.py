"""What the parts of a point tracker tell each other about tracks. Units are working pixels."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.association.lifecycle import Lifecycles
from feature_tracker.association.track_table import TrackTable
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.table import Table
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.motion.scene_motion import Points


@dataclass(frozen=True)
class PointBirths:
    """Points of the current frame at which tracks begin."""

    pyramid: Pyramid
    positions: Floats
    velocities: Floats
    given: bool

    @classmethod
    def at_rest(cls, pyramid: Pyramid, positions: Floats, given: bool = False) -> "PointBirths":
        return cls(pyramid, positions, np.zeros_like(positions), given)

    def __len__(self) -> int:
        return len(self.positions)


PointTable = TrackTable[PointBirths]


@dataclass
class Estimates(Table):
    """What a filter believes of each track."""

    positions: Floats
    velocities: Floats
    covariances: Floats
    tqi: Floats

    def points(self, life: Lifecycles, levels: Ints) -> Points:
        """Return the tracks as points whose motion is to be measured."""
        known = np.ones(len(levels), bool)
        return Points(self.positions, self.velocities, levels, life.visible, has_past=known)
