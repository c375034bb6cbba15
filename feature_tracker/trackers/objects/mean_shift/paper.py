"""The paper's tracker: mean shift on a histogram, at three scales, and a Kalman filter."""

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.state import BoxState
from feature_tracker.trackers.objects.mean_shift.tracks import TARGET
from feature_tracker.trackers.objects.moving_frames import moving_frame
from feature_tracker.vision.image.views import View
from feature_tracker.vision.motion.camera_motion import Similarity
from feature_tracker.vision.regions.colour_model import Binning, ColourModel
from feature_tracker.vision.regions.histograms import BinnedView, Mode, mean_shift


class HistogramState(BoxState):
    """Takes mean shift's mode as a measurement where its Bhattacharyya coefficient is high."""

    def __init__(
        self, frame: FrameSet, box: Floats, parameters: MeanShiftParameters, ids: IdSource
    ) -> None:
        super().__init__(frame, box, parameters, ids)
        centre, size = self._tracks.centre, self._tracks.size
        self._binning = Binning(
            parameters.color_space, parameters.bins, parameters.kernel == "gaussian"
        )
        binned = self._binned(self._image_of(frame), centre, size)
        self._colours = ColourModel(binned, centre, size, parameters.weigh_surround)
        self._frame = moving_frame(frame, None) if parameters.camera_motion else None

    def update(self, frame: FrameSet, dt: float) -> None:
        tracks, parameters = self._tracks, self._parameters
        self._frame = self._frame and moving_frame(frame, self._frame)
        tracks.predict(self._frame.camera if self._frame else Similarity(), dt)
        predicted, last_size = tracks.expected()[0], tracks.size
        binned = self._binned(self._image_of(frame), predicted, last_size)
        mode, size = self._best_mode(binned, predicted, last_size)
        self._quality = mode.similarity
        if mode.similarity > parameters.rho_min and tracks.is_inside(mode.centre, last_size):
            tracks.record(TARGET)
            noise = tuning.HISTOGRAM_SIGMA**2 * size.prod() * np.eye(2)
            tracks.correct(mode.centre, noise, box_filter.CENTRE)
            tracks.resize(size)
            if parameters.learning_rate:
                self._colours.learn(binned, tracks.centre, tracks.size, parameters.learning_rate)
        else:
            tracks.record([])
            if not parameters.kalman:
                tracks.halt(mode.centre)  # Plain mean shift takes whatever it finds.
            tracks.coast(parameters.max_coast)

    def _best_mode(self, binned: BinnedView, centre: Floats, size: Floats) -> tuple[Mode, Floats]:
        """Return the best of the modes at three scales, and the size that follows from it (10)."""
        delta, model = self._parameters.scale_step, self._colours.target
        if self._parameters.weigh_surround:
            model = model * self._colours.likelihood
            model /= max(float(model.sum()), 1e-12)
        modes = {
            scale: mean_shift(binned, model, centre, scale * size, self._parameters.iterations)
            for scale in dict.fromkeys((1.0, 1 + delta, 1 - delta))
        }
        scale, mode = max(modes.items(), key=lambda item: item[1].similarity)
        return mode, delta * scale * size + (1 - delta) * size

    def _binned(self, image: Pixels, centre: Floats, size: Floats) -> BinnedView:
        """Return the image's own pixels, as far around the box as mean shift could climb."""
        reach = 2.5 * size + 16
        steps = np.ceil(reach / tuning.MAX_HISTOGRAM_VIEW)
        width, height = (2 * np.ceil(reach / steps / 2) + 1).astype(int).tolist()
        return self._binning.of(View.of(image, np.round(centre), steps, (width, height)))
