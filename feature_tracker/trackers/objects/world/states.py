"""The table of what is known of each object in the fixed frame."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.table import Table
from feature_tracker.filters import imm
from feature_tracker.trackers.objects.world import motion, tuning
from feature_tracker.trackers.objects.world.scene_flow import SurfacePoints
from feature_tracker.vision.regions.box_surfaces import SAMPLE_COUNT


@dataclass
class WorldStates(Table):
    """A row per object. The filter of an object that has no estimate holds placeholders."""

    models: imm.Models
    sizes: Floats
    """The square root of the area of each object's box, in metres."""
    points: SurfacePoints
    occluders: Floats
    """The inverse depth of what stood before the object in the last frame, or NaN."""
    unmeasured_time: Floats
    scores: Floats
    """The summed evidence that the estimate is of the object, and not of another surface."""

    @classmethod
    def unknown(cls, count: int) -> "WorldStates":
        return cls(
            motion.first_models(np.zeros((count, 3)), np.tile(np.eye(3), (count, 1, 1))),
            np.zeros(count),
            SurfacePoints(*(np.full((count, SAMPLE_COUNT, axes), np.nan) for axes in (2, 3))),
            np.full(count, np.nan),
            np.full(count, np.inf),
            np.zeros(count),
        )

    @property
    def has_estimate(self) -> Bools:
        result: Bools = (self.unmeasured_time < tuning.MAX_UNMEASURED) & (self.scores >= 0)
        return result

    def forget_stale(self) -> None:
        """Clear the rows whose estimates are too old, or have been contradicted."""
        if len(rows := where(~self.has_estimate)):
            self.put(rows, _UNKNOWN.take(0 * rows))

    def rearranged(self, rows: Ints) -> "WorldStates":
        """Return a table of the given rows. A -1 stands for an object without an estimate."""
        return self.joined(_UNKNOWN).take(np.where(rows < 0, len(self), rows))


_UNKNOWN = WorldStates.unknown(1)
