"""The target as a correlation filter and a histogram together, and their response to a view."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.colour_cue import ColourCue
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.scan import Response, Scan
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.gradients import CELL, gradient_cells, view_features
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.correlation_filter import CorrelationFilter


class Detector:
    """Scores every place of a view by shape and by colour."""

    def __init__(
        self, image: Pixels, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        root = np.sqrt(np.clip(size[0] / size[1], 1 / tuning.MOST_ASPECT, tuning.MOST_ASPECT))
        self._target_cells = tuning.TARGET_CELLS * np.array([root, 1 / root])
        self._uses_colour = parameters.color
        view = self._view(image, centre, size)
        self.colour = ColourCue(view.halved, centre, size, parameters)
        self._filter = CorrelationFilter(view_features(view), self._target_cells)
        xs, ys = self._filter.offsets
        self.field = np.array([xs[-1], ys[-1]]) * 2 / self._target_cells
        """The width and height that one view covers, in boxes."""
        # The same places in the halved view, which has two pixels to a cell.
        self._places = tuple(
            slice(tuning.VIEW_CELLS + 2 * o[0], tuning.VIEW_CELLS + 2 * o[-1] + 1, 2)
            for o in (ys, xs)
        )
        self._core, self._ring = (
            tuple((2 * np.round(cells)).astype(int).tolist())
            for cells in (0.8 * self._target_cells, self._target_cells + 0.8 * tuning.TARGET_CELLS)
        )
        self._size_warps = np.exp(tuning.SIZE_STEPS)[:, None] * np.eye(2)
        self._usual_response = self._usual_contrast = 1.0
        scan = self.scan(image, centre, size)
        first = self.best(scan, scan.nearness(centre, 0.1))
        # No later view will match as well as the one that the filter was trained on.
        self._usual_response = max(tuning.FIRST_RESPONSE * first.shape_score, 0.05)
        self._usual_contrast = max(first.colour_score, 0.05)

    @property
    def usual_response(self) -> float:
        """Near 0.5 for a rigid target, and far lower for one that keeps changing its shape."""
        return self._usual_response

    def scan(self, image: Pixels, centre: Floats, size: Floats) -> Scan:
        view = self._view(image, centre, size)
        binned, spectrum = self.colour.bin(view.halved), self._filter.spectrum(view_features(view))
        shape = self._filter.respond(spectrum) / np.float32(self._usual_response)
        membership = binned.painted(self.colour.model.membership)
        colour = cv2.blur(membership, self._core)[self._places]
        xs, ys = (centre[k] + self._filter.offsets[k] * (CELL * view.steps[k]) for k in (0, 1))
        return Scan(view, binned, spectrum, size, xs, ys, shape, colour, membership)

    def best(self, scan: Scan, weights: Floats | float = 1.0) -> Response:
        """Return the best place, given how likely each is beforehand."""
        shape, inside, membership, view = scan.shape, scan.colour, scan.membership, scan.view
        scores = (shape + tuning.COLOUR_PULL * self._uses_colour * inside) * weights
        xs, ys = self._filter.offsets
        row, column = divmod(int(scores[2:-2, 2:-2].argmax()), len(xs) - 4)
        offsets, heights = correlation.strongest_peaks(
            shape[None, row : row + 5, column : column + 5], 1
        )
        x, y = int(xs[column + 2]), int(ys[row + 2])
        found = view.centre + (offsets[0, 0] + (x, y)) * CELL * view.steps
        shape_score = float(heights[0, 0])
        around = self._mean_around(membership, tuning.VIEW_CELLS + 2 * x, tuning.VIEW_CELLS + 2 * y)
        colour_score = (float(inside[row + 2, column + 2]) - around) / self._usual_contrast
        share = tuning.COLOUR_SHARE * self.colour.model.distinctness * self._uses_colour
        confidence = (1 - share) * shape_score + share * min(colour_score, 1.1)
        return Response(scan, found, shape_score, colour_score, confidence)

    def size_changes(self, response: Response) -> tuple[float, float]:
        """Return by how much, in logarithms, the scale and the aspect would fit better."""
        centres = np.zeros((len(tuning.SIZE_STEPS), 2)) + response.scan.view.to_view(
            response.centre
        )
        side = (self._filter.support + 2) * CELL
        samples = correlation.sample([response.scan.view.grey], 0, centres, side, self._size_warps)
        same, *others = (
            self._filter.score(gradient_cells(samples)) / self._usual_response
        ).tolist()

        def vertex(more: float, less: float) -> float:
            # The constant keeps a flat or hollow curve from throwing the size about.
            curvature = max(2 * same - more - less, 0) + 0.05
            return float(min(max((more - less) / 2 / curvature, -1), 1))

        return vertex(*others[:2]) * tuning.SIZE_STEPS[1, 0], vertex(
            *others[2:]
        ) * tuning.SIZE_STEPS[3, 0]

    def habituate(self, response: Response, least_rate: float) -> None:
        """Move the usual scores towards those of an accepted response."""

        def factor(score: float) -> float:
            return 1 + max(least_rate, tuning.RISING_RATE if score > 1 else tuning.FALLING_RATE) * (
                score - 1
            )

        self._usual_response = max(self._usual_response * factor(response.shape_score), 0.05)
        self._usual_contrast = max(self._usual_contrast * factor(response.colour_score), 0.05)

    def learn(self, response: Response, centre: Floats, size: Floats, rate: float) -> None:
        scan = response.scan
        self._filter.learn(
            scan.spectrum, (centre - scan.view.centre) / scan.view.steps / CELL, rate
        )
        # Colours change with the light sooner than shapes do.
        self.colour.learn(scan.binned, centre, size, min(tuning.COLOUR_PACE * rate, 1))

    def _view(self, image: Pixels, centre: Floats, size: Floats) -> View:
        side = tuning.VIEW_CELLS * CELL
        return View.of(image, centre, size / self._target_cells / CELL, (side, side))

    def _mean_around(self, values: Floats, x: int, y: int) -> float:
        half_x, half_y = self._ring[0] // 2, self._ring[1] // 2
        return cv2.mean(values[max(y - half_y, 0) : y + half_y, max(x - half_x, 0) : x + half_x])[0]
