"""The default way of finding the target: a correlation filter together with mean shift."""

import math
from functools import partial

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.detector import Detector, Response
from feature_tracker.trackers.objects.mean_shift.matcher import BoxMatcher, Measurement, Prediction
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.search import Search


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
        self._probation = (
            tuning.PROBATION if prediction.misses > tuning.BRIEF_GAP else self._probation - 1
        )
        reach = tuning.REACH + math.sqrt(prediction.variance) / extent
        response = self._detector.respond(image, prediction.centre, size, reach)
        trusted = self._is_target_nearby(response, prediction, parameters.min_confidence)
        for _ in range(tuning.SEARCH_TILES if prediction.misses > tuning.BRIEF_GAP else 1):
            if trusted or not parameters.redetect:
                break
            response = self._search.next_response(image, prediction)
            trusted = self._is_back(response, parameters.min_confidence + tuning.DISTANT_MARGIN)
        quality = min(max(response.confidence, 0.0), 1.0)
        learn = partial(self._learn, image, response, parameters)
        if not trusted:
            return Measurement([(response.centre, extent**2)], size, quality, trusted, learn)

        size = response.size
        sharpness = min(max(response.shape_score, 0.1), 1.0) ** 2
        cues = [(response.centre, (tuning.TEMPLATE_SIGMA * extent / sharpness) ** 2)]
        if parameters.color:
            colour = self._detector.colour
            mode = colour.climb(response.binned, response.centre, size, parameters.iterations)
            sigma = tuning.MEAN_SHIFT_SIGMA * extent / max(colour.model.distinctness, 0.05)
            cues.append((mode.centre, sigma**2))
        scale, aspect = self._detector.size_changes(response)
        scale *= quality * tuning.SCALE_GAIN * parameters.adapt_size
        aspect *= quality * tuning.ASPECT_GAIN * parameters.adapt_aspect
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
        due = self._hits % tuning.LEARNING_INTERVAL == 0
        urgent = self._hits < tuning.YOUNG_FRAMES or response.shape_score < tuning.CHANGING_SCORE
        if parameters.learning_rate and (due or urgent):
            rate = max(parameters.learning_rate * tuning.LEARNING_INTERVAL, youth)
            self._detector.learn(response, centre, size, min(rate, 0.9))
        if due and not urgent:
            self._search.remember(image, centre, size)

    def _is_target_nearby(self, response: Response, prediction: Prediction, least: float) -> bool:
        if prediction.misses > tuning.BRIEF_GAP:
            return self._is_back(response, least + tuning.RETURN_MARGIN)
        doubt = 1.0 if self._probation > 0 else prediction.misses / tuning.BRIEF_GAP
        return response.confidence >= least + doubt * tuning.RETURN_MARGIN

    def _is_back(self, response: Response, least: float) -> bool:
        # Colour may vouch for a target that is being followed, but not pick one out of a crowd.
        good = response.confidence >= least and response.shape_score >= tuning.SHAPE_SHARE * least
        return good and not self._search.is_distractor(response)
