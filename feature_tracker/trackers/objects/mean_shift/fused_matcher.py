"""The default way of finding the target: a correlation filter together with mean shift."""

import math
from functools import partial

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift.detector import Detector, Response
from feature_tracker.trackers.objects.mean_shift.matcher import BoxMatcher, Measurement, Prediction
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.search import Search

LEARNING_INTERVAL = 4
YOUNG_FRAMES, CHANGING_SCORE = 10, 0.5
"""While the model is this young, or its score this low, it learns in every frame."""
REACH = 1.2
"""Box sizes, beyond the prediction's own uncertainty, over which nearer peaks are preferred."""
RETURN_MARGIN, DISTANT_MARGIN = 0.25, 0.35
"""Added to the least confidence for a target that comes back: nearby, or anywhere else."""
SHAPE_SHARE, SEARCH_TILES = 0.8, 2
BRIEF_GAP, PROBATION = 5, 8
"""After more unseen frames than the first, the second many must be good before learning resumes."""
TEMPLATE_SIGMA, MEAN_SHIFT_SIGMA = 0.02, 0.12
"""In box sizes, for a usual response and for wholly distinct colours."""
SCALE_GAIN, ASPECT_GAIN = 0.8, 0.6


class FusedMatcher(BoxMatcher):
    """Measures with the detector and with mean shift, and searches when neither is trusted."""

    def __init__(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._detector = Detector(image, centre, size, parameters)
        self._search = Search(self._detector, image, centre, size)
        self._hits = self._probation = 0

    def measure(
        self, image: Pixels, prediction: Prediction, parameters: MeanShiftParameters
    ) -> Measurement:
        size, extent = prediction.size, math.sqrt(prediction.size.prod())
        self._search.follow_camera(prediction.camera_shift)
        self._probation = PROBATION if prediction.misses > BRIEF_GAP else self._probation - 1
        reach = REACH + math.sqrt(prediction.variance) / extent
        response = self._detector.respond(image, prediction.centre, size, reach)
        trusted = self._is_target_nearby(response, prediction, parameters.min_confidence)
        for _ in range(SEARCH_TILES if prediction.misses > BRIEF_GAP else 1):
            if trusted or not parameters.redetect:
                break
            response = self._search.next_response(image, prediction)
            trusted = self._is_back(response, parameters.min_confidence + DISTANT_MARGIN)
        quality = min(max(response.confidence, 0.0), 1.0)
        learn = partial(self._learn, image, response, parameters)
        if not trusted:
            return Measurement([(response.centre, extent**2)], size, quality, trusted, learn)

        size = response.size
        sharpness = min(max(response.shape_score, 0.1), 1.0) ** 2
        cues = [(response.centre, (TEMPLATE_SIGMA * extent / sharpness) ** 2)]
        if parameters.color:
            colour = self._detector.colour
            mode = colour.climb(response.binned, response.centre, size, parameters.iterations)
            sigma = MEAN_SHIFT_SIGMA * extent / max(colour.model.distinctness, 0.05)
            cues.append((mode.centre, sigma**2))
        scale, aspect = self._detector.size_changes(response)
        scale *= quality * SCALE_GAIN * parameters.adapt_size
        aspect *= quality * ASPECT_GAIN * parameters.adapt_aspect
        return Measurement(
            cues, size * np.exp((scale + aspect, scale - aspect)), quality, trusted, learn
        )

    def _learn(
        self,
        image: Pixels,
        response: Response,
        parameters: MeanShiftParameters,
        centre: Floats,
        size: Floats,
    ) -> None:
        if self._probation > 0:
            return
        self._hits += 1
        youth = 0.5 / (self._hits + 1)
        self._detector.habituate(response, youth)
        due = self._hits % LEARNING_INTERVAL == 0
        urgent = self._hits < YOUNG_FRAMES or response.shape_score < CHANGING_SCORE
        if parameters.learning_rate and (due or urgent):
            rate = max(parameters.learning_rate * LEARNING_INTERVAL, youth)
            self._detector.learn(response, centre, size, min(rate, 0.9))
        if due and not urgent:
            self._search.remember(image, centre, size)

    def _is_target_nearby(self, response: Response, prediction: Prediction, least: float) -> bool:
        if prediction.misses > BRIEF_GAP:
            return self._is_back(response, least + RETURN_MARGIN)
        doubt = 1.0 if self._probation > 0 else prediction.misses / BRIEF_GAP
        return response.confidence >= least + doubt * RETURN_MARGIN

    def _is_back(self, response: Response, least: float) -> bool:
        # Colour may vouch for a target that is being followed, but not pick one out of a crowd.
        good = response.confidence >= least and response.shape_score >= SHAPE_SHARE * least
        return good and not self._search.is_distractor(response)
