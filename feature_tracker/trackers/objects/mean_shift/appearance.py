"""The appearance model: a discriminative correlation filter and a colour histogram."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.likelihood_map import (
    PIXELS_PER_CELL,
    TARGET_PIXELS,
    LikelihoodMap,
    Mode,
)
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.image.gradients import CELL, cell_features, gradient_cells
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.image.views import View, windows
from feature_tracker.vision.regions.colour_model import Binning, ColourModel
from feature_tracker.vision.regions.correlation_filter import CorrelationFilter
from feature_tracker.vision.regions.histograms import BinnedView, bhattacharyya

_SIDE = PIXELS_PER_CELL * tuning.VIEW_CELLS
_SIZE_FACTORS = np.exp(tuning.SIZE_STEP * np.array([[0, 0], [1, 1], [-1, -1], [1, -1], [-1, 1]]))
"""The changes of width and height that are tried: none, two of scale and two of aspect."""


class AppearanceModel:
    """Makes likelihood maps. The target is resampled, so the cost does not grow with its box.

    Each cue has a baseline: the running mean of its score on the target. Both scores are near 0 on
    the surround, so a cue weighs by how well it separates the target from the surround just now.
    """

    def __init__(
        self,
        image: Pixels,
        pyramid: Pyramid,
        centre: Floats,
        size: Floats,
        parameters: MeanShiftParameters,
    ) -> None:
        root = np.sqrt(np.clip(size[0] / size[1], 1 / tuning.MAX_ASPECT, tuning.MAX_ASPECT))
        self._target = TARGET_PIXELS * np.array([root, 1 / root])
        self._core, self._ring = (
            tuple((2 * (sides // 2) + 1).astype(int).tolist())
            for sides in (
                tuning.CORE * self._target,
                self._target + 2 * tuning.RING * TARGET_PIXELS,
            )
        )
        offsets = np.arange(_SIDE) - (_SIDE - 1) / 2
        reach = _SIDE / 2 - np.minimum(self._target / 2, _SIDE / 4)
        # The filter's response wraps around, so it only holds where the target is in the view.
        beyond = (np.abs(offsets) > reach[0]) | (np.abs(offsets) > reach[1])[:, None]
        self._border = -2 * beyond.astype(np.float32)
        self.field: Floats = 2 * reach / self._target
        """The width and height that one map covers, in boxes."""

        view = self._view(image, centre, size)
        self._binning = Binning(
            parameters.color_space, parameters.bins, parameters.kernel == "gaussian"
        )
        self._colours = ColourModel(
            self._binning.of(view), centre, size, parameters.weigh_surround, tuning.FIRST_COLOURS
        )
        self._filter = CorrelationFilter(
            _features(view, pyramid), self._target / PIXELS_PER_CELL, offsets / PIXELS_PER_CELL
        )
        self._colour_weight = tuning.COLOUR_WEIGHT * parameters.color
        self._response, self._contrast, self._views = 1.0, 1.0, 1
        first, middle = self.likelihood(image, pyramid, centre, size), (_SIDE // 2, _SIDE // 2)
        response = tuning.FIRST_RESPONSE * first.responses.item(middle)
        self._response = max(response, tuning.MIN_BASELINE)
        self._contrast = max(first.contrasts.item(middle), tuning.MIN_BASELINE)

    def likelihood(
        self, image: Pixels, pyramid: Pyramid, centre: Floats, size: Floats
    ) -> LikelihoodMap:
        """Return the map around a box."""
        view = self._view(image, centre, size)
        binned, spectrum = self._binning.of(view), self._filter.spectrum(_features(view, pyramid))
        responses, colours = self._filter.respond(spectrum), self.back_projection(view, binned)
        contrasts = cv2.blur(colours, self._core) - cv2.blur(colours, self._ring)
        low, high = (limit * self._contrast for limit in tuning.COLOUR_SCORES)
        limited = np.minimum(np.maximum(contrasts, low), high)
        scale = 1 / (self._response + self._colour_weight * self._contrast)
        values = cv2.addWeighted(responses, scale, limited, scale * self._colour_weight, 0)
        return LikelihoodMap(
            view, size, values + self._border, responses, contrasts, colours, binned, spectrum
        )

    def back_projection(self, view: View, binned: BinnedView | None = None) -> Floats:
        """Return the probability that each pixel's colour is the target's."""
        return (binned or self._binning.of(view)).back_projection(self._colours.likelihood)

    def size_change(self, mode: Mode, pyramid: Pyramid) -> tuple[float, float]:
        """Return the log changes of scale and of aspect that the correlation filter prefers."""
        steps = mode.map.view.steps * (PIXELS_PER_CELL / CELL)
        side = (self._filter.support + 2) * CELL
        patches = windows(pyramid, mode.centre, steps, side, _SIZE_FACTORS)
        same, *others = (self._filter.score(gradient_cells(patches)) / self._response).tolist()
        return _vertex(same, *others[:2]), _vertex(same, *others[2:])

    def similarity(self, mode: Mode) -> float:
        """Return the Bhattacharyya coefficient (6) of a mode's histogram with the target's."""
        seen = mode.map.binned.histogram(mode.centre, mode.map.size)
        return bhattacharyya(self._colours.target, seen)

    def may_learn(self, mode: Mode, log_odds: float) -> bool:
        """Return whether the target's mode is safe to learn, given its log-likelihood ratio.

        A faint mode also needs the target's colours, since it may be background.
        """
        if log_odds > tuning.MIN_VISIBLE_LOG_ODDS:
            return True
        threshold = tuning.MIN_LEARNING_LOG_ODDS * min(self._views / tuning.SETTLING_VIEWS, 1)
        return log_odds > threshold and (
            not self._colour_weight or self.similarity(mode) > tuning.MIN_SIMILARITY
        )

    def learn(self, mode: Mode, centre: Floats, size: Floats, learning_rate: float) -> None:
        """Take in the view of a mode that was the target, whose box the filter has estimated."""
        self._views += 1
        first_rate, likelihood = tuning.FIRST_RATE / self._views, mode.map
        self._response = _followed(
            self._response, mode.response, first_rate * tuning.FIRST_BASELINE_SHARE
        )
        self._contrast = _followed(
            self._contrast, mode.contrast, first_rate * tuning.FIRST_BASELINE_SHARE
        )
        rate = learning_rate * tuning.LEARNING_INTERVAL
        if learning_rate and (first_rate > rate or self._views % tuning.LEARNING_INTERVAL == 0):
            rate = max(rate, first_rate)
            offset = (centre - likelihood.view.centre) / likelihood.view.steps / PIXELS_PER_CELL
            self._filter.learn(likelihood.spectrum, offset, rate)
            self._colours.learn(likelihood.binned, centre, size, min(tuning.COLOUR_PACE * rate, 1))

    def _view(self, image: Pixels, centre: Floats, size: Floats) -> View:
        return View.of(image, centre, size / self._target, (_SIDE, _SIDE), smooth=False)


def _features(view: View, pyramid: Pyramid) -> Floats:
    steps = view.steps * (PIXELS_PER_CELL / CELL)
    grey = windows(pyramid, view.centre, steps, tuning.VIEW_CELLS * CELL)[0]
    return cell_features(grey, view.pixels)


def _followed(baseline: float, score: float, min_rate: float) -> float:
    rate = max(tuning.BASELINE_RATES[score > baseline], min_rate)
    return max(baseline + rate * (score - baseline), tuning.MIN_BASELINE)


def _vertex(middle: float, more: float, less: float) -> float:
    """Return the peak of the parabola through three scores that are `SIZE_STEP` apart."""
    curvature = max(2 * middle - more - less, 0) + tuning.MIN_SIZE_CURVATURE
    return tuning.SIZE_STEP * min(max((more - less) / 2 / curvature, -1), 1)
