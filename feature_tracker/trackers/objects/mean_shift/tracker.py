"""One frame of the default tracker, step by step."""

import math

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.mean_shift import measurements, tuning
from feature_tracker.trackers.objects.mean_shift.appearance import AppearanceModel
from feature_tracker.trackers.objects.mean_shift.association import Pairs, assign
from feature_tracker.trackers.objects.mean_shift.keyframes import Keyframes
from feature_tracker.trackers.objects.mean_shift.likelihood_map import (
    LikelihoodMap,
    Mode,
    distinct,
    modes_of,
)
from feature_tracker.trackers.objects.mean_shift.measurements import Candidate
from feature_tracker.trackers.objects.mean_shift.paper import HistogramState
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.search import Search
from feature_tracker.trackers.objects.mean_shift.silhouette import Silhouette, SilhouetteModel
from feature_tracker.trackers.objects.mean_shift.state import BoxState
from feature_tracker.trackers.objects.moving_frames import moving_frame
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.trackers.objects.tracker import ObjectTracker


class MeanShiftTracker(ObjectTracker[MeanShiftParameters]):
    """Follows one box."""

    def _begin(self, frame: FrameSet, target: object) -> BoxState:
        box = checked_box(target, frame.image.shape)
        kind = LikelihoodState if self._parameters.template else HistogramState
        return kind(frame, box, self._parameters, self._ids)


class LikelihoodState(BoxState):
    """Mean shift on a likelihood map of shape and colour, whose modes update a track table."""

    def __init__(
        self, frame: FrameSet, box: Floats, parameters: MeanShiftParameters, ids: IdSource
    ) -> None:
        super().__init__(frame, box, parameters, ids)
        self._frame = moving_frame(frame, None)
        centre, size = self._tracks.centre, self._tracks.size
        view = self._image_of(frame), self._frame.pyramid, centre, size
        self._appearance = AppearanceModel(*view, parameters)
        first = self._silhouette_at(self._appearance.likelihood(*view), centre)
        self._silhouettes = SilhouetteModel(first, centre, size)
        self._keyframes = Keyframes(self._frame.pyramid, centre, size)
        self._search = Search(self._appearance, self._silhouettes, size)
        self._unseen_frames = 0
        """The number of frames since the target was visible. It may be followed meanwhile."""

    def update(self, frame: FrameSet, dt: float) -> None:
        tracks, parameters = self._tracks, self._parameters
        self._predict(frame, dt)
        modes = self._modes(self._image_of(frame))
        candidates = [self._candidate(mode, modes[0]) for mode in modes]
        unseen_time = (self._unseen_frames + 1) * dt
        pairs = assign(tracks, candidates, parameters.min_confidence, unseen_time)
        self._update_distractors(pairs, candidates)
        tracks.record(pairs.rows)
        log_odds = float(pairs.log_odds[0]) if pairs.has_target else -math.inf
        self._is_visible = log_odds > tuning.MIN_VISIBLE_LOG_ODDS
        self._unseen_frames = 0 if self._is_visible else self._unseen_frames + 1
        is_sure = log_odds > tuning.MIN_SURE_LOG_ODDS
        if pairs.has_target:
            self._update_target(candidates[pairs.candidates[0]], log_odds)
        else:
            tracks.coast(parameters.max_coast)
            self._quality = min(self._quality, parameters.min_confidence)
        if is_sure:
            self._keyframes.add(self._frame.pyramid, tracks.centre, tracks.size)
            self._search.note_target(tracks.size)
        if parameters.kalman and parameters.distractors:
            self._start_distractors(pairs, candidates, is_sure)

    def _predict(self, frame: FrameSet, dt: float) -> None:
        before, parameters = self._frame, self._parameters
        self._frame = moving_frame(frame, before if parameters.camera_motion else None)
        self._tracks.predict(self._frame.camera, dt)
        self._keyframes.follow(self._frame.camera)
        if parameters.optical_flow and not self._tracks.misses:
            self._tracks.follow_flow(before, self._frame)

    def _modes(self, image: Pixels) -> list[Mode]:
        """Return the modes around the prediction and, if the target is unseen, of two more maps."""
        tracks, search, parameters = self._tracks, self._search, self._parameters
        (centre, size), misses = tracks.expected(), self._unseen_frames
        places = [(centre, search.size if tracks.misses > tuning.MAX_BRIEF_GAP else size)]
        if misses and parameters.redetect:
            places.append(search.next_tile(image.shape, centre, tracks.covariance(), misses))
            if parameters.color:
                places.append(
                    search.by_colour(image, misses, parameters.iterations * parameters.silhouette)
                )
        maps = [self._appearance.likelihood(image, self._frame.pyramid, *box) for box in places]
        modes = [mode for each in maps for mode in modes_of(each, parameters.iterations)]
        return distinct([m for m in modes if tracks.is_inside(m.centre, m.map.size)], size)

    def _candidate(self, mode: Mode, best: Mode) -> Candidate:
        """Gather the further evidence on a mode. One that is far below the `best` needs none."""
        if mode.confidence < tuning.MIN_RIVAL_SHARE * best.confidence:
            return Candidate(mode)
        parameters, missed_time = self._parameters, float(self._tracks.life.unseen_time[0])
        silhouette, reliability = None, 0.0
        if parameters.color and parameters.silhouette and parameters.iterations:
            silhouette = self._silhouette_at(mode.map, mode.centre)
            reliability = self._silhouettes.reliability(silhouette)
        # A mode returns if it does not simply continue the last frame's.
        returns = missed_time > 0 or self._tracks.distances(mode.centre)[0] > 1
        ratio = self._keyframes.background_ratio(
            self._frame.pyramid, mode.centre, mode.map.size, missed_time, returns
        )
        if not returns:
            # The keyframes are grey, and cannot see a target that only its colour sets apart.
            ratio *= 1 - reliability
        similarity = self._appearance.similarity(mode) if returns and parameters.color else 1.0
        return Candidate(mode, silhouette, reliability, ratio, similarity)

    def _silhouette_at(self, likelihood: LikelihoodMap, centre: Floats) -> Silhouette:
        iterations = self._parameters.iterations
        return Silhouette.at(
            likelihood.view, likelihood.colours, centre, likelihood.size, iterations
        )

    def _update_target(self, candidate: Candidate, log_odds: float) -> None:
        """Update the target's box, and learn. Beside a distractor, only the centre is measured."""
        tracks, mode, last_size = self._tracks, candidate.mode, self._tracks.size
        clearance = tracks.distances(mode.centre)[1:].min(initial=math.inf)
        is_clear = clearance > tuning.MIN_SEPARATION
        change = self._appearance.size_change(mode, self._frame.pyramid) if is_clear else (0, 0)
        box = measurements.correlation_box(mode, *change)
        if clearance > tuning.MIN_SILHOUETTE_SEPARATION:
            box = measurements.with_silhouette(*box, candidate, self._silhouettes)
        tracks.correct(*box, box_filter.BOX)
        tracks.resize(_allowed_size(last_size, tracks.size, self._parameters))
        self._quality = mode.confidence
        if is_clear and self._appearance.may_learn(mode, log_odds):
            self._appearance.learn(mode, tracks.centre, tracks.size, self._parameters.learning_rate)
            if candidate.silhouette:
                self._silhouettes.learn(candidate.silhouette)

    def _update_distractors(self, pairs: Pairs, candidates: list[Candidate]) -> None:
        """Update the distractors that have a mode.

        A distractor's confidence only rises while the target has a mode too. Otherwise the
        distractor could take over a target that reappears.
        """
        others = np.arange(int(pairs.has_target), len(pairs.rows))
        if not len(others):
            return
        rows, confidences = pairs.rows[others], self._tracks.confidences.values
        self._tracks.models.put(rows, pairs.models.take(others))
        if pairs.has_target:
            seen = [candidates[k].mode.confidence for k in pairs.candidates[others]]
            confidences[rows] = np.maximum(confidences[rows], seen)

    def _start_distractors(self, pairs: Pairs, candidates: list[Candidate], is_sure: bool) -> None:
        """Start a distractor at each strong, unassigned mode that cannot be the target."""
        taken = pairs.candidates.tolist()
        for index, candidate in enumerate(candidates):
            mode = candidate.mode
            is_shown = candidate.background_ratio > tuning.MIN_DISTRACTOR_RATIO
            is_strong = mode.confidence > tuning.MIN_DISTRACTOR_CONFIDENCE
            if (is_sure or is_shown) and is_strong and index not in taken:
                self._tracks.add_distractor(mode.centre, mode.map.size, mode.confidence)


def _allowed_size(last: Floats, new: Floats, parameters: MeanShiftParameters) -> Floats:
    """Return the new size, with the last scale or aspect if the parameters fix either."""
    if parameters.adapt_size and parameters.adapt_aspect:
        return new
    width, height = np.log(new / last).tolist()
    scale = (width + height) / 2 * parameters.adapt_size
    aspect = (width - height) / 2 * parameters.adapt_aspect
    result: Floats = last * np.exp((scale + aspect, scale - aspect))
    return result
