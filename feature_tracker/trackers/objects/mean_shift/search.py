"""Finding an unseen target again."""

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, lengths
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.colour_search import most_coloured_place
from feature_tracker.trackers.objects.mean_shift.detector import Detector
from feature_tracker.trackers.objects.mean_shift.distractors import Distractors, Snapshot
from feature_tracker.trackers.objects.mean_shift.matcher import Prediction
from feature_tracker.trackers.objects.mean_shift.scan import Response
from feature_tracker.trackers.objects.mean_shift.silhouette_cue import Fit, SilhouetteCue


class Search:
    """Looks by shape in ever wider tiles, and by colour in the whole image."""

    def __init__(self, detector: Detector, image: Pixels, centre: Floats, size: Floats) -> None:
        self._detector = detector
        self.distractors = Distractors(detector, Snapshot.of(image, centre, size))
        self._turn = self._colour_turn = 0
        self._rival_contrast: float | None = None

    @property
    def size(self) -> Floats:
        """The target's, when it was last seen well."""
        return self.distractors.snapshot.size

    def remember(self, image: Pixels, centre: Floats, size: Floats) -> None:
        """Note a frame in which the target was seen."""
        self.distractors = Distractors(self._detector, Snapshot.of(image, centre, size))
        self._turn, self._rival_contrast = 0, None

    def next_response(self, image: Pixels, prediction: Prediction) -> Response:
        """Try the next of the tiles that the target may have reached, nearest first."""
        stride, limits = (
            tuning.TILE_STRIDE * self._detector.field * prediction.size,
            np.array(image.shape[1::-1]),
        )
        reach = (
            stride.max()
            + 4 * np.sqrt(prediction.variance)
            + tuning.SEARCH_SPREAD * prediction.misses * prediction.size
        )
        low, high = (
            np.maximum(prediction.centre - reach, 0),
            np.minimum(prediction.centre + reach, limits),
        )
        counts = np.clip(np.ceil((high - low) / stride), 1, 64)
        xs, ys = (
            a + (np.arange(n) + 0.5) * (b - a) / n
            for a, b, n in zip(low, high, counts, strict=True)
        )
        tiles = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        tile = tiles[np.argsort(lengths(tiles - prediction.centre))[self._turn % len(tiles)]]
        scale = tuning.SEARCH_SCALES[self._turn // len(tiles) % len(tuning.SEARCH_SCALES)]
        self._turn += 1
        size = scale * self.size
        return self._detector.best(self._detector.scan(image, tile, size))

    def by_colour(self, image: Pixels, cue: SilhouetteCue) -> tuple[Response, Fit] | None:
        """Return a patch of the target's colours, if nothing like it was beside the target."""
        then, colour = self.distractors.snapshot, self._detector.colour
        if self._rival_contrast is None:
            self._rival_contrast = most_coloured_place(
                colour, then.image, then.size * then.scale, then.centre * then.scale
            )[1]
        size = then.size * tuning.COLOUR_SCALES[self._colour_turn % len(tuning.COLOUR_SCALES)]
        self._colour_turn += 1
        centre, contrast = most_coloured_place(colour, image, size)
        if contrast < max(tuning.CLEARLY_BETTER * self._rival_contrast, tuning.LEAST_CONTRAST):
            return None
        for least in (tuning.RETURN_BELIEF / 2, tuning.RETURN_BELIEF):  # again at the fitted size
            scan = self._detector.scan(image, centre, size)
            fit = cue.fit(
                colour.silhouette(scan.binned, centre, size), tuning.RETURN_AREA_SIGMA, image.shape
            )
            if not fit or fit.belief < least:
                return None
            centre, size = fit.centre, np.maximum(fit.size, tuning.SMALLEST_PATCH)
        if not fit or colour.likeness(scan.binned, centre, size) < tuning.RETURN_LIKENESS:
            return None
        return self._detector.best(scan, scan.nearness(centre, tuning.PEAK_RADIUS)), fit
