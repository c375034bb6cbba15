"""A discriminative correlation filter, trained on a memory of past views of one target.

The filter is only as large as the target, but is trained against every shift of views several
times that size, so the surroundings supply true negatives. It minimises

    sum_k w_k |x_k * h - y|^2 + |r h|^2

over samples x_k with weights w_k, a Gaussian peak y, and a penalty r that grows outwards. The
products are taken in the Fourier domain, and conjugate gradients carry on from the last filter.
"""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image.fourier import Transform
from feature_tracker.vision.regions import tuning
from feature_tracker.vision.regions.training_samples import TrainingSamples


class CorrelationFilter:
    """Features are cells x cells x channels, and offsets are (x, y) in cells from the middle."""

    def __init__(self, features: Floats, target_cells: Floats, offsets: Floats) -> None:
        """Train on a view with the target in its middle. `offsets` are where `respond` answers."""
        cells = len(features)
        self._of_view = Transform(cells, np.arange(cells), np.arange(cells))
        self._of_response = Transform(cells, offsets, offsets)
        # The support is centred on the view, so it has as even a number of cells.
        xs, ys = (
            np.arange(-half, half) + 0.5 for half in np.round(tuning.SUPPORT / 2 * target_cells)
        )
        self._of_filter = Transform(cells, ys + (cells - 1) / 2, xs + (cells - 1) / 2, sign=1)
        radii2 = (2 * xs / target_cells[0]) ** 2 + (2 * ys[:, None] / target_cells[1]) ** 2
        penalty = tuning.PENALTY_CENTRE + tuning.PENALTY_EDGE * radii2**2
        self._penalty = penalty[..., None].astype(np.float32)
        variance = tuning.PEAK_WIDTH**2 * target_cells.prod()
        frequencies2 = self._of_view.down[:, None] ** 2 + self._of_view.across**2
        peak = 2 * np.pi * variance * np.exp(-variance * frequencies2 / 2)
        self._labels = peak.ravel().astype(np.float32)
        self._no_labels = np.zeros_like(self._labels)

        spectrum = self.spectrum(features)
        self._samples = TrainingSamples(spectrum, self._template(spectrum))
        self._channels = np.ones(features.shape[2], np.complex64)
        self._filter = np.zeros((len(ys), len(xs), features.shape[2]), np.float32)
        self._spectrum = self._of_filter.forward(self._filter)
        self._train(tuning.FIRST_ITERATIONS)

    @property
    def support(self) -> int:
        """The filter's longer side, in cells."""
        return int(max(self._filter.shape[:2]))

    def spectrum(self, features: Floats) -> Floats:
        """Return a view's frequencies x channels, without the mean."""
        result = self._of_view.forward(features)
        result[0] = 0
        return result

    def respond(self, spectrum: Floats) -> Floats:
        """Return the response at each pair of `offsets`."""
        return self._of_response.backward((spectrum * self._spectrum) @ self._channels)

    def score(self, features: Floats) -> Floats:
        """Return the response in the middle of each of several patches, over its channels."""
        rows, columns = self._filter.shape[:2]
        top, left = (features.shape[1] - rows) // 2, (features.shape[2] - columns) // 2
        covered = features[:, top : top + rows, left : left + columns]
        weights = self._filter[..., : features.shape[3]]
        result: Floats = covered.reshape(len(features), -1) @ weights.ravel()
        return result

    def learn(self, spectrum: Floats, offset: Floats, rate: float) -> None:
        """Add a view in which the target is at `offset` to the samples, and improve the filter."""
        down, across = self._of_view.down, self._of_view.across
        phases = np.exp(1j * offset[1] * down)[:, None] * np.exp(1j * offset[0] * across)
        centred = spectrum * phases.astype(np.complex64).reshape(-1, 1)
        self._samples.add(centred, self._template(centred), rate)
        self._train(tuning.LATER_ITERATIONS)

    def _template(self, spectrum: Floats) -> Floats:
        return self._of_filter.backward(spectrum.conj()).ravel()

    def _train(self, iterations: int) -> None:
        """Take steps of conjugate gradients, preconditioned by the samples' power spectrum."""
        forward, backward = self._of_filter.forward, self._of_filter.backward
        conditioner = 1 / (self._samples.power + (tuning.PENALTY_CENTRE + tuning.PENALTY_EDGE / 2))
        residual = -self._gradient(self._filter, self._spectrum, self._labels)
        direction, previous = np.zeros_like(residual), 1.0
        for _ in range(iterations):
            conditioned = backward(conditioner * forward(residual))
            progress = float(np.vdot(residual, conditioned))
            if progress < 1e-12:
                break
            direction = conditioned + progress / previous * direction
            spectrum = forward(direction)
            curved = self._gradient(direction, spectrum, self._no_labels)
            length = progress / float(np.vdot(direction, curved))
            self._filter += length * direction
            self._spectrum += length * spectrum
            residual, previous = residual - length * curved, progress

    def _gradient(self, spatial: Floats, spectrum: Floats, labels: Floats) -> Floats:
        """Return half the gradient of the loss, at a filter that is given in both domains."""
        samples, weights = self._samples.spectra.view(np.float32), self._samples.weights
        data = _native.filter_gradients(samples, weights, spectrum.view(np.float32), labels)
        result: Floats = self._of_filter.backward(data.view(np.complex64)) + self._penalty * spatial
        return result
