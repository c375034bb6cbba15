"""A linear detector of one target among its surroundings, learnt from a memory of past views.

The filter is only as large as the target, but is trained against every shift of views several
times that size, so the surroundings supply true negatives. It minimises

    sum_k w_k |x_k * h - y|^2 + |r h|^2

over views x_k with weights w_k, a Gaussian peak y, and a penalty r that grows outwards. The
products are taken in the Fourier domain, and conjugate gradients carry on from the last filter.
"""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image.fourier import Transform
from feature_tracker.vision.regions import tuning

_REPEATED_PAIRS = np.tri(tuning.MEMORY, dtype=bool)


class CorrelationFilter:
    """Features are cells x cells x channels, and offsets are (x, y) in cells from the middle."""

    def __init__(self, features: Floats, target_cells: Floats) -> None:
        cells = len(features)
        self._of_view = Transform(cells, np.arange(cells), np.arange(cells))
        down, across = self._of_view.down, self._of_view.across
        # The support is centred on the view, so it has as even a number of cells.
        xs, ys = (
            np.arange(-half, half) + 0.5 for half in np.round(tuning.SUPPORT / 2 * target_cells)
        )
        self._of_filter = Transform(cells, ys + (cells - 1) / 2, xs + (cells - 1) / 2, sign=1)
        farthest = (cells / 2 - np.minimum(target_cells // 2, cells // 4) + 1).astype(int)
        self.offsets = [np.arange(-most, most + 1) for most in farthest]
        """Along x and y, those at which the target would still be in the view."""
        self._of_response = Transform(cells, self.offsets[1], self.offsets[0])
        reach = (2 * xs / target_cells[0]) ** 2 + (2 * ys[:, None] / target_cells[1]) ** 2
        self._penalty = (tuning.PENALTY_CENTRE + tuning.PENALTY_EDGE * reach**2)[..., None].astype(
            np.float32
        )
        variance = tuning.PEAK_WIDTH**2 * target_cells.prod()
        peak = 2 * np.pi * variance * np.exp(-variance * (down[:, None] ** 2 + across**2) / 2)
        self._peak = peak.reshape(-1, 1).astype(np.float32)

        spectrum = self.spectrum(features)
        self._views = np.zeros((len(spectrum), tuning.MEMORY, features.shape[2]), np.complex64)
        self._views[:, 0] = spectrum
        self._weights = np.eye(tuning.MEMORY, dtype=np.float32)[0]
        self._templates = np.zeros(
            (tuning.MEMORY, self._penalty.size * features.shape[2]), np.float32
        )
        self._templates[0] = self._of_filter.backward(spectrum.conj()).ravel()
        self._channels = np.ones(features.shape[2], np.complex64)
        self._power = np.abs(spectrum) ** 2
        self._filter = np.zeros((len(ys), len(xs), features.shape[2]), np.float32)
        self._transform = self._of_filter.forward(self._filter)
        self._train(tuning.FIRST_ITERATIONS)

    def spectrum(self, features: Floats) -> Floats:
        """Return frequencies x channels, without the mean."""
        result = self._of_view.forward(features)
        result[0] = 0
        return result

    def respond(self, spectrum: Floats) -> Floats:
        """Return the response at each of the `offsets`."""
        return self._of_response.backward((spectrum * self._transform) @ self._channels)

    def score(self, features: Floats) -> Floats:
        """Return the response to patches of the filter's own size, over their first channels."""
        rows, columns = self._filter.shape[:2]
        top, left = (features.shape[1] - rows) // 2, (features.shape[2] - columns) // 2
        covered = features[:, top : top + rows, left : left + columns]
        result: Floats = np.einsum("nyxc,yxc->n", covered, self._filter[..., : features.shape[3]])
        return result

    @property
    def support(self) -> int:
        """The filter's longer side, in cells."""
        return int(max(self._filter.shape[:2]))

    def learn(self, spectrum: Floats, offset: Floats, rate: float) -> None:
        """Remember a view in which the target is at `offset`, and improve the filter."""
        down, across = self._of_view.down, self._of_view.across
        turn = np.exp(1j * (down[:, None] * offset[1] + across * offset[0])).astype(np.complex64)
        centred = spectrum * turn.reshape(-1, 1)
        self._weights *= 1 - rate
        self._remember(centred, self._of_filter.backward(centred.conj()).ravel(), rate)
        self._weights[0] = max(self._weights[0], tuning.FIRST_VIEW_WEIGHT)
        self._weights /= self._weights.sum()
        self._power += rate * (centred.real**2 + centred.imag**2 - self._power)
        self._train(tuning.LATER_ITERATIONS)

    def _remember(self, view: Floats, template: Floats, weight: float) -> None:
        """Merge the two views whose merging loses least, so that distinct appearances survive."""
        templates, weights = (
            np.vstack([self._templates[1:], template]),
            np.append(self._weights[1:], weight),
        )
        products = templates @ templates.T
        distances = products.diagonal() + products.diagonal()[:, None] - 2 * products
        losses = distances * np.outer(weights, weights) / (weights + weights[:, None] + 1e-12)
        losses[_REPEATED_PAIRS] = np.inf
        kept, merged = (int(index) + 1 for index in np.unravel_index(losses.argmin(), losses.shape))
        if merged < tuning.MEMORY:
            self._merge(
                kept, self._views[:, merged], self._templates[merged], self._weights[merged]
            )
            kept, self._weights[merged] = merged, 0
        self._merge(kept, view, template, weight)

    def _merge(self, slot: int, view: Floats, template: Floats, weight: float) -> None:
        self._weights[slot] += weight
        share = np.float32(weight / max(self._weights[slot], 1e-12))
        self._views[:, slot] += share * (view - self._views[:, slot])
        self._templates[slot] += share * (template - self._templates[slot])

    def _train(self, iterations: int) -> None:
        power = 0.7 * self._power + 0.3 * self._power.mean(axis=1, keepdims=True)
        conditioner = 1 / (power + np.float32(tuning.PENALTY_CENTRE + tuning.PENALTY_EDGE / 2))
        errors = self._peak - self._responses(self._filter)
        residual = self._gradient(errors) - self._penalty * self._filter
        direction, previous = np.zeros_like(residual), 1.0
        for _ in range(iterations):
            conditioned = self._of_filter.backward(conditioner * self._of_filter.forward(residual))
            progress = float(np.vdot(residual, conditioned))
            if progress < 1e-12:
                break
            direction = conditioned + progress / previous * direction
            curved = self._gradient(self._responses(direction)) + self._penalty * direction
            length = progress / float(np.vdot(direction, curved))
            self._filter += length * direction
            residual, previous = residual - length * curved, progress
        self._transform = self._of_filter.forward(self._filter)

    def _responses(self, spatial: Floats) -> Floats:
        result: Floats = (self._views @ self._of_filter.forward(spatial)[..., None])[..., 0]
        return result

    def _gradient(self, errors: Floats) -> Floats:
        weighted = (errors * self._weights).conj()
        return self._of_filter.backward((weighted[:, None] @ self._views)[:, 0].conj())
