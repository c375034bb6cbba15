"""From the modes of a map to measurements of the box filter."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.likelihood_map import Mode
from feature_tracker.trackers.objects.mean_shift.silhouette import Silhouette, SilhouetteModel


@dataclass(frozen=True)
class Candidate:
    """A mode, with the evidence for and against its being the target."""

    mode: Mode
    silhouette: Silhouette | None = None
    reliability: float = 0.0
    """How surely the silhouette is the target's, from 0 to 1."""
    background_ratio: float = 0.0
    """The log of how much better the mode matches a keyframe's background than its target."""
    similarity: float = 1.0
    """The Bhattacharyya coefficient with the target's histogram, where that is tested."""


def correlation_box(mode: Mode, scale: float, aspect: float) -> tuple[Floats, Floats]:
    """Return the centre and log sides of a mode's box after a change of size, and their noise."""
    values = np.concatenate([mode.centre, np.log(mode.map.size) + (scale + aspect, scale - aspect)])
    doubt = 1 / min(mode.confidence, 1) ** 2
    of_scale, of_aspect = doubt * tuning.SCALE_SIGMA**2, doubt * tuning.ASPECT_SIGMA**2
    noise = np.zeros((4, 4))
    noise[:2, :2] = tuning.MODE_VARIANCE_SHARE * doubt**2 * mode.moments
    noise[2, 2] = noise[3, 3] = of_scale + of_aspect
    noise[2, 3] = noise[3, 2] = of_scale - of_aspect
    return values, noise


def with_silhouette(
    values: Floats, noise: Floats, candidate: Candidate, model: SilhouetteModel
) -> tuple[Floats, Floats]:
    """Draw a measured box towards the silhouette's, the more so the lower the mode's confidence.

    A target that has changed its shape has a low confidence, and the filter knows little of it.
    """
    reliability, mode = candidate.reliability, candidate.mode
    if not candidate.silhouette or not reliability:
        return values, noise
    least, most = tuning.SILHOUETTE_WEIGHTS
    weight = reliability * min(least + (tuning.EVEN_CONFIDENCE / mode.confidence) ** 4, most)
    own_noise = np.diag((tuning.SILHOUETTE_SIGMA * np.append(mode.map.size, (1, 1))) ** 2)
    return (
        values + weight / (1 + weight) * (model.measured(candidate.silhouette) - values),
        noise + reliability * (own_noise - noise),
    )
