"""Ways of finding the target in a frame, and the paper's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.colour_cue import ColourCue
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.image.views import View


@dataclass(frozen=True)
class Prediction:
    """Where the filter expects the box."""

    centre: Floats
    variance: float
    size: Floats
    misses: int
    camera_shift: Floats
    dt: float


@dataclass(frozen=True)
class Measurement:
    """Where a matcher found the box, and whether that is the target."""

    cues: list[tuple[Floats, float]]
    """Each cue's centre, with its variance."""
    size: Floats
    quality: float
    trusted: bool
    learn: Callable[[Floats, Floats], None]
    """Takes this measurement into the appearance, given the filter's centre and size."""
    faint: bool = False
    """Good enough to follow, but not to call the target visible."""


class BoxMatcher(ABC):
    """Holds the target's appearance, and finds it near a prediction."""

    @abstractmethod
    def measure(
        self, image: Pixels, prediction: Prediction, parameters: MeanShiftParameters
    ) -> Measurement: ...


class HistogramMatcher(BoxMatcher):
    """Mean shift at three scales, trusted where the Bhattacharyya coefficient is high."""

    def __init__(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._colour = ColourCue(_view(image, centre, size), centre, size, parameters)

    def measure(
        self, image: Pixels, prediction: Prediction, parameters: MeanShiftParameters
    ) -> Measurement:
        size, delta = prediction.size, parameters.scale_step
        binned = self._colour.bin(_view(image, prediction.centre, size))
        modes = {
            scale: self._colour.climb(
                binned, prediction.centre, scale * size, parameters.iterations
            )
            for scale in dict.fromkeys((1.0, 1 + delta, 1 - delta))
        }
        scale, mode = max(modes.items(), key=lambda item: item[1].similarity)
        size = delta * scale * size + (1 - delta) * size  # (10)
        variance = tuning.MODE_SIGMA**2 * float(size.prod())
        trusted = mode.similarity > parameters.rho_min

        def learn(centre: Floats, size: Floats) -> None:
            if parameters.learning_rate:
                self._colour.learn(binned, centre, size, parameters.learning_rate)

        return Measurement(
            [(mode.centre, variance)], size, min(mode.similarity, 1.0), trusted, learn
        )


def _view(image: Pixels, centre: Floats, size: Floats) -> View:
    """Return the image's own pixels, as far around the box as mean shift could climb."""
    reach = 2.5 * size + 16
    steps = np.ceil(reach / tuning.LONGEST_VIEW)
    width, height = (2 * np.ceil(reach / steps / 2) + 1).astype(int).tolist()
    return View.of(image, np.round(centre), steps, (width, height))
