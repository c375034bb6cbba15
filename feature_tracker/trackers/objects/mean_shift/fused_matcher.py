"""The default way of finding the target: which place is accepted, and when the models learn."""

import math
from functools import partial
from operator import attrgetter

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import box_fusion, tuning
from feature_tracker.trackers.objects.mean_shift.box_fusion import FusedBox
from feature_tracker.trackers.objects.mean_shift.detector import Detector
from feature_tracker.trackers.objects.mean_shift.look_alikes import LookAlikes
from feature_tracker.trackers.objects.mean_shift.matcher import BoxMatcher, Measurement, Prediction
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.scan import Response, Scan
from feature_tracker.trackers.objects.mean_shift.search import Search
from feature_tracker.trackers.objects.mean_shift.silhouette_cue import SilhouetteCue
from feature_tracker.vision.motion.view_flow import Carried, carried

_CONFIDENCE = attrgetter("confidence")


class FusedMatcher(BoxMatcher):
    """Tries the detector, then flow, then the silhouette, and searches when none is trusted."""

    def __init__(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._parameters = parameters
        self._detector = Detector(image, centre, size, parameters)
        scan = self._detector.scan(image, centre, size)
        first = self._detector.colour.silhouette(scan.binned, centre, size)
        self._silhouette = SilhouetteCue(first, centre, size)
        self._search = Search(self._detector, image, centre, size)
        self._look_alikes = LookAlikes()
        self._last_seen = scan.view, centre, size
        self._hits = self._probation = 0

    def measure(
        self, image: Pixels, prediction: Prediction, parameters: MeanShiftParameters
    ) -> Measurement:
        self._parameters = parameters
        self._search.distractors.follow_camera(prediction.camera_shift)
        self._look_alikes.predict(prediction)
        self._probation = (
            tuning.PROBATION if prediction.misses > tuning.BRIEF_GAP else self._probation - 1
        )
        if prediction.misses:
            self._search.distractors.follow_twins(image)
        crowded = self._look_alikes.touch(prediction.centre)
        response = self._best_nearby(image, prediction)
        flowed = None
        if parameters.optical_flow and not prediction.misses:
            flowed = carried(*self._last_seen, response.scan.view, prediction.centre)
        if self._look_alikes.own(response.centre, prediction.centre):
            response, found = self._beside(response, prediction)
        else:
            found = self._followed(response, prediction, flowed, crowded)
            found = found or self._sought(image, prediction, crowded)
        if parameters.kalman:
            centre = found.cues[0][0] if found else prediction.centre
            self._look_alikes.correct(response.scan, centre, found is not None)
        box = found or box_fusion.by_template(response)
        faint = box.confidence < parameters.min_confidence + tuning.VISIBLE_MARGIN
        # What hardly resembles the target, and keeps still against the scene, may be the scene.
        grown = self._hits >= tuning.YOUNG_FRAMES
        doubtful = crowded or (faint and grown and self._is_still(flowed, prediction))
        return Measurement(
            box.cues,
            box.size,
            min(max(box.confidence, 0.0), 1.0),
            trusted=found is not None,
            learn=partial(self._learn, image, box.response, doubtful),
            faint=faint,
        )

    def _best_nearby(self, image: Pixels, prediction: Prediction) -> Response:
        # A target shrinks as it goes behind something, and comes out at its earlier size.
        detector = self._detector
        size = self._search.size if prediction.misses > tuning.BRIEF_GAP else prediction.size
        scan = detector.scan(image, prediction.centre, size)
        response = detector.best(scan, _prior(scan, prediction))
        # A target that has just come back may have been sized by the part that showed first.
        if self._probation > 0 and not prediction.misses:
            scan = detector.scan(image, prediction.centre, self._search.size)
            response = max(response, detector.best(scan, _prior(scan, prediction)), key=_CONFIDENCE)
        # After a leap, part of the target may lie outside the view.
        leap = np.abs((response.centre - prediction.centre) / size).max()
        if leap > tuning.LEAP and response.confidence < tuning.SURE_CONFIDENCE:
            scan = detector.scan(image, response.centre, response.scan.size)
            again = detector.best(scan, scan.nearness(response.centre, tuning.REACH))
            return max(response, again, key=_CONFIDENCE)
        return response

    def _beside(self, taken: Response, prediction: Prediction) -> tuple[Response, FusedBox | None]:
        """The best peak is a look-alike's, so the target is at its prediction or is hidden."""
        scan = taken.scan
        free = scan.distances2(taken.centre) > tuning.PEAK_RADIUS**2
        response = self._detector.best(
            scan, free * scan.nearness(prediction.centre, tuning.PEAK_RADIUS)
        )
        seen = self._is_target_nearby(response, prediction) and not self._look_alikes.own(
            response.centre, prediction.centre
        )
        return response, box_fusion.by_template(response) if seen else None

    def _followed(
        self, response: Response, prediction: Prediction, flowed: Carried | None, crowded: bool
    ) -> FusedBox | None:
        scan, parameters = response.scan, self._parameters
        if self._is_target_nearby(response, prediction):
            return self._fused(response, flowed, crowded)
        if flowed:
            there = self._detector.best(scan, scan.nearness(flowed.centre, tuning.PEAK_RADIUS / 2))
            if (
                there.confidence > tuning.FLOWED_SHARE * parameters.min_confidence
                and self._has_colours(there, tuning.KEPT_COLOUR, tuning.RIGID_RESPONSE[0])
            ):
                return self._fused(there, flowed, crowded)
        if not self._goes_by_colour(crowded) or prediction.misses > tuning.BRIEF_GAP:
            return None
        colour = self._detector.colour
        found = colour.silhouette(
            scan.binned, scan.most_coloured(_prior(scan, prediction)), scan.size
        )
        fit = self._silhouette.fit(found, tuning.AREA_SIGMA, scan.view.image_size[::-1])
        if not fit or fit.belief < tuning.LEAST_BELIEF:
            return None
        if colour.likeness(scan.binned, fit.centre, fit.size) < tuning.LEAST_LIKENESS:
            return None
        there = self._detector.best(scan, scan.nearness(fit.centre, tuning.PEAK_RADIUS))
        if there.shape_score > tuning.LOOK_ALIKE_SCORE / 2 and self._is_leap_to_distractor(
            there, prediction
        ):
            return None
        self._silhouette.habituate(found)
        return box_fusion.by_silhouette(
            response, fit, tuning.SILHOUETTE_GAIN * fit.belief, parameters
        )

    def _sought(self, image: Pixels, prediction: Prediction, crowded: bool) -> FusedBox | None:
        parameters = self._parameters
        if not parameters.redetect:
            return None
        for _ in range(tuning.SEARCH_TILES if prediction.misses > tuning.BRIEF_GAP else 1):
            response = self._search.next_response(image, prediction)
            back = self._is_back(response, parameters.min_confidence + tuning.DISTANT_MARGIN)
            if back and not self._look_alikes.own(response.centre, prediction.centre):
                return self._fused(response, None, crowded)
        due = self._goes_by_colour(crowded) and prediction.misses >= tuning.COLOUR_DELAY
        if due and (found := self._search.by_colour(image, self._silhouette)):
            self._silhouette.habituate(found[1].silhouette)
            return box_fusion.by_silhouette(*found, 1.0, parameters)
        return None

    def _fused(self, response: Response, flowed: Carried | None, crowded: bool) -> FusedBox:
        if crowded:  # the other cues would take the two for one
            return box_fusion.by_template(response)
        return box_fusion.by_all_cues(
            self._detector, self._silhouette, response, flowed, self._parameters
        )

    def _is_still(self, flowed: Carried | None, prediction: Prediction) -> bool:
        limit = tuning.STILL_SPEED * prediction.dt * math.sqrt(prediction.size.prod())
        resting = self._last_seen[1] + prediction.camera_shift
        return flowed is not None and math.dist(flowed.centre, resting) < limit

    def _goes_by_colour(self, crowded: bool) -> bool:
        wanted = self._parameters.color and self._parameters.silhouette
        return wanted and self._silhouette.usable and not crowded

    def _learn(
        self, image: Pixels, response: Response, doubtful: bool, centre: Floats, size: Floats
    ) -> None:
        self._last_seen = response.scan.view, centre, size
        if self._probation > 0 or doubtful:
            return
        self._hits += 1
        youth, usual_rate = 0.5 / (self._hits + 1), self._parameters.learning_rate
        self._detector.habituate(response, youth)
        due = self._hits % tuning.LEARNING_INTERVAL == 0
        urgent = self._hits < tuning.YOUNG_FRAMES or response.shape_score < tuning.CHANGING_SCORE
        if usual_rate and (due or urgent):
            rate = max(usual_rate * tuning.LEARNING_INTERVAL, youth)
            self._detector.learn(response, centre, size, min(rate, 0.9))
        if self._hits % tuning.SNAPSHOT_INTERVAL == 0 and not urgent:
            self._search.remember(image, centre, size)

    def _is_target_nearby(self, response: Response, prediction: Prediction) -> bool:
        least = self._parameters.min_confidence
        if prediction.misses > tuning.BRIEF_GAP:
            return self._is_back(response, least + tuning.RETURN_MARGIN)
        doubt = 1.0 if self._probation > 0 else prediction.misses / tuning.BRIEF_GAP
        return (
            response.confidence >= least + doubt * tuning.RETURN_MARGIN
            and self._has_colours(response, tuning.KEPT_COLOUR, tuning.RIGID_RESPONSE[0])
            and not self._is_leap_to_distractor(response, prediction)
        )

    def _is_leap_to_distractor(self, response: Response, prediction: Prediction) -> bool:
        leap = np.abs((response.centre - prediction.centre) / prediction.size).max()
        return bool(leap > tuning.SAME_DISTRACTOR) and self._search.distractors.include(response)

    def _has_colours(self, response: Response, least: float, excusing: float) -> bool:
        """A change of light may take them, but then the filter responds with `excusing` or more."""
        distinctness = self._detector.colour.model.distinctness * self._parameters.color
        return (
            not distinctness
            or response.colour_score > least * distinctness
            or response.shape_score
            > max(excusing / self._detector.usual_response, tuning.SURE_CONFIDENCE)
        )

    def _is_back(self, response: Response, least: float) -> bool:
        """Neither shape nor colour alone may pick the target out of a crowd."""
        return (
            response.confidence >= least
            and response.shape_score >= tuning.SHAPE_SHARE * least
            and self._has_colours(response, tuning.RETURN_COLOUR, tuning.RIGID_RESPONSE[1])
            and not self._search.distractors.include(response)
        )


def _prior(scan: Scan, prediction: Prediction) -> Floats:
    reach = tuning.REACH + math.sqrt(prediction.variance / prediction.size.prod())
    return scan.nearness(prediction.centre, reach)
