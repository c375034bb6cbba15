"""The default way of finding the target: a correlation filter together with mean shift."""

import math

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift.detector import Detector, Look
from feature_tracker.trackers.objects.mean_shift.locator import Expectation, Locator, Sighting
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.search import Search

LEARNING_INTERVAL = 4
YOUNG_FRAMES, CHANGING_SCORE = 10, 0.5
"""While the model is this young, or its score this low, it learns in every frame."""
REACH = 1.2
"""Box sizes, beyond the prediction's own uncertainty, over which nearer peaks are preferred."""
RETURN_MARGIN, DISTANT_MARGIN = 0.25, 0.35
"""Added to the least confidence for a target that comes back: nearby, or anywhere else."""
SHAPE_SHARE, SEARCH_LOOKS = 0.8, 2
BRIEF_GAP, PROBATION = 5, 8
"""After more unseen frames than the first, the second many must be good before learning resumes."""
TEMPLATE_SIGMA, MEAN_SHIFT_SIGMA = 0.02, 0.12
"""In box sizes, for a usual response and for wholly distinct colours."""
SCALE_GAIN, ASPECT_GAIN = 0.8, 0.6


class FusedLocator(Locator):
    def __init__(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._detector = Detector(image, centre, size, parameters)
        self._search = Search(self._detector)
        self._search.remember(image, centre, size)
        self._sightings = self._probation = 0

    def locate(
        self, image: Pixels, expected: Expectation, parameters: MeanShiftParameters
    ) -> Sighting:
        size, extent = expected.size, math.sqrt(expected.size.prod())
        self._search.follow_camera(expected.camera_shift)
        self._probation = PROBATION if expected.unseen_frames > BRIEF_GAP else self._probation - 1
        reach = REACH + math.sqrt(expected.variance) / extent
        look = self._detector.look(image, expected.centre, size, reach)
        trusted = self._is_target_nearby(look, expected, parameters.min_confidence)
        for _ in range(SEARCH_LOOKS if expected.unseen_frames > BRIEF_GAP else 1):
            if trusted or not parameters.redetect:
                break
            look = self._search.next_look(image, expected)
            trusted = self._is_back(look, parameters.min_confidence + DISTANT_MARGIN)
        self._latest, quality = look, min(max(look.confidence, 0.0), 1.0)
        if not trusted:
            return Sighting([(look.centre, extent**2)], size, quality, trusted)

        size = look.size
        sharpness = min(max(look.shape_score, 0.1), 1.0) ** 2
        measurements = [(look.centre, (TEMPLATE_SIGMA * extent / sharpness) ** 2)]
        if parameters.color:
            colour = self._detector.colour
            mode = colour.climb(look.binned, look.centre, size, parameters.iterations)
            sigma = MEAN_SHIFT_SIGMA * extent / max(colour.distinctness, 0.05)
            measurements.append((mode.centre, sigma**2))
        scale, aspect = self._detector.size_changes(look)
        scale *= quality * SCALE_GAIN * parameters.adapt_size
        aspect *= quality * ASPECT_GAIN * parameters.adapt_aspect
        return Sighting(
            measurements, size * np.exp((scale + aspect, scale - aspect)), quality, trusted
        )

    def learn(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        if self._probation > 0:
            return
        look = self._latest
        self._sightings += 1
        youth = 0.5 / (self._sightings + 1)
        self._detector.habituate(look, youth)
        due = self._sightings % LEARNING_INTERVAL == 0
        urgent = self._sightings < YOUNG_FRAMES or look.shape_score < CHANGING_SCORE
        if parameters.learning_rate and (due or urgent):
            rate = max(parameters.learning_rate * LEARNING_INTERVAL, youth)
            self._detector.learn(look, centre, size, min(rate, 0.9))
        if due and not urgent:
            self._search.remember(image, centre, size)

    def _is_target_nearby(self, look: Look, expected: Expectation, least: float) -> bool:
        if expected.unseen_frames > BRIEF_GAP:
            return self._is_back(look, least + RETURN_MARGIN)
        doubt = 1.0 if self._probation > 0 else expected.unseen_frames / BRIEF_GAP
        return look.confidence >= least + doubt * RETURN_MARGIN

    def _is_back(self, look: Look, least: float) -> bool:
        # Colour may vouch for a target that is being followed, but not pick one out of a crowd.
        good = look.confidence >= least and look.shape_score >= SHAPE_SHARE * least
        return good and not self._search.is_look_alike(look)
