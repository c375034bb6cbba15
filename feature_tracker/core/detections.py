"""What a detector found in one image."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.errors import TargetError
from feature_tracker.core.limits import LARGEST_BOX, MOST_DETECTIONS
from feature_tracker.core.table import Table

NO_LABEL = -1
LARGEST_LABEL = 2**53


@dataclass
class DetectedBoxes(Table):
    """A row per box."""

    boxes: Floats
    """x, y, width, height."""
    scores: Floats
    labels: Ints

    @classmethod
    def from_rows(cls, rows: object) -> "DetectedBoxes":
        """Read rows of x, y, width, height, and perhaps a score and then a class."""
        try:
            values = np.array(rows, float)
        except (TypeError, ValueError):
            raise TargetError(
                "detections must be rows of numbers: x, y, w, h, score, class"
            ) from None
        if not values.size:
            values = np.zeros((0, 4))
        if values.ndim != 2 or not 4 <= values.shape[1] <= 6:
            raise TargetError(
                f"detections must be N x 5 (x, y, w, h, score) or N x 6, not {values.shape}"
            )
        if len(values) > MOST_DETECTIONS:
            raise TargetError(f"{len(values)} detections are over the limit of {MOST_DETECTIONS}")
        count, width = values.shape
        labels = values[:, 5] if width > 5 else np.full(count, NO_LABEL)
        if (
            bad := ~((labels >= NO_LABEL) & (labels < LARGEST_LABEL) & (labels == labels.round()))
        ).any():
            raise TargetError(
                f"a class must be a whole number from 0, or -1 for none, not {labels[bad][0]:g}"
            )
        return cls(values[:, :4], values[:, 4] if width > 4 else np.ones(count), labels.astype(int))

    @classmethod
    def unscored(cls, found: Sequence[Floats]) -> "DetectedBoxes":
        """Return boxes that no detector found."""
        return cls(np.array(found), np.full(len(found), np.nan), np.full(len(found), NO_LABEL))

    def surest_first(self, rows: Ints, least_score: float) -> Ints:
        rows = rows[self.scores[rows] >= least_score]
        return rows[np.argsort(-self.scores[rows], kind="stable")]

    def sound(self, shape: tuple[int, ...]) -> tuple["DetectedBoxes", str]:
        """Return the boxes that can be objects in this image, and a word on any others."""
        places, sizes, limits = self.boxes[:, :2], self.boxes[:, 2:], np.array(shape[1::-1])
        with np.errstate(all="ignore"):
            causes = {
                "NaN or infinite": ~np.isfinite(self.boxes).all(axis=1) | ~np.isfinite(self.scores),
                "under a pixel wide or high; are they in pixels?": (sizes < 1).any(axis=1),
                "outside the image": ((places >= limits) | (places + sizes <= 0)).any(axis=1),
                "far larger than the image": (sizes > LARGEST_BOX * limits.max()).any(axis=1),
            }
        if not (bad := np.logical_or.reduce(list(causes.values()))).any():
            return self, ""
        cause = next(text for text, rows in causes.items() if rows.any())
        return self.take(where(~bad)), f"some are {cause}"


@dataclass(frozen=True, eq=False)
class Detections:
    """One run of a detector."""

    found: DetectedBoxes
    age: float = 0.0
    """Seconds by which its image is older than the frame set that brings it."""
    in_image_pixels: bool = False
    """Whether its boxes are known to be in the image's pixels, and not in a network's."""


@dataclass(frozen=True, eq=False)
class DetectorRun:
    """One run as a message or a file has it: with its image's stamp, and classes by name."""

    stamp_ns: int
    boxes: Floats
    scores: Floats
    classes: Sequence[str]
    """Empty text means none."""


def plain_class(name: str) -> str:
    """Return a class without spaces around it, and a whole number such as 2.0 as 2."""
    name = name.strip()
    if re.fullmatch(r"-?\d{1,15}\.\d*([eE][+-]?\d{1,2})?", name) and float(name).is_integer():
        return str(int(float(name)))
    return name
