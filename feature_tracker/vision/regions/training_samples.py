"""The fixed number of weighted views on which a correlation filter is trained."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.regions import tuning

_REPEATED_PAIRS = np.tri(tuning.MEMORY, dtype=bool)


class TrainingSamples:
    """Keeps the first view, and merges later ones so that distinct appearances survive.

    Each view comes as a spectrum, and as a template: the part of it that the filter covers.
    """

    def __init__(self, spectrum: Floats, template: Floats) -> None:
        self.spectra = np.zeros((len(spectrum), tuning.MEMORY, spectrum.shape[1]), np.complex64)
        self.weights = np.zeros(tuning.MEMORY, np.float32)
        self.power = _power(spectrum)
        """The running mean of the views' power, per frequency and channel."""
        self._templates = np.zeros((tuning.MEMORY, len(template)), np.float32)
        self._merge(0, spectrum, template, 1.0)

    def add(self, spectrum: Floats, template: Floats, weight: float) -> None:
        """Give a new view this share of all weight, and merge the two views that differ least."""
        self.weights *= 1 - weight
        kept, merged = self._cheapest_merge(template, weight)
        if merged < tuning.MEMORY:
            self._merge(
                kept, self.spectra[:, merged], self._templates[merged], self.weights[merged]
            )
            kept, self.weights[merged] = merged, 0
        self._merge(kept, spectrum, template, weight)
        self.weights[0] = max(self.weights[0], tuning.MIN_FIRST_VIEW_WEIGHT)
        self.weights /= self.weights.sum()
        self.power += weight * (_power(spectrum) - self.power)

    def _cheapest_merge(self, template: Floats, weight: float) -> tuple[int, int]:
        """Return the two slots of least Ward's distance. The new view counts as the last slot."""
        templates = np.concatenate([self._templates[1:], template[None]])
        weights = np.append(self.weights[1:], weight)
        products = templates @ templates.T
        distances = products.diagonal() + products.diagonal()[:, None] - 2 * products
        losses = distances * weights * weights[:, None] / (weights + weights[:, None] + 1e-12)
        losses[_REPEATED_PAIRS] = np.inf
        kept, merged = divmod(int(losses.argmin()), tuning.MEMORY)
        return kept + 1, merged + 1

    def _merge(self, slot: int, spectrum: Floats, template: Floats, weight: float) -> None:
        self.weights[slot] += weight
        share = np.float32(weight / max(self.weights[slot], 1e-12))
        old = self.spectra[:, slot].copy()
        self.spectra[:, slot] = old + share * (spectrum - old)
        self._templates[slot] += share * (template - self._templates[slot])


def _power(spectrum: Floats) -> Floats:
    """Return the squared magnitudes, blended with their mean over the channels."""
    power = (spectrum * spectrum.conj()).real
    channels = power.shape[1]
    blend = (1 - tuning.SHARED_POWER) * np.eye(channels) + tuning.SHARED_POWER / channels
    result: Floats = power @ blend.astype(np.float32)
    return result
