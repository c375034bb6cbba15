"""Fourier transforms of small grids with channels last, as matrix products.

At these sizes two products are several times quicker than an FFT, and need only compute the part
of the grid that is wanted.
"""

import numpy as np

from feature_tracker.core.arrays import Floats


class Transform:
    """Between values at `rows` and `columns` of a periodic grid, and half its spectrum."""

    def __init__(self, cells: int, rows: Floats, columns: Floats, sign: int = -1) -> None:
        self.down, self.across = (
            2 * np.pi * np.fft.fftfreq(cells),
            2 * np.pi * np.fft.rfftfreq(cells),
        )
        self._down = np.exp(sign * 1j * np.outer(self.down, rows)).astype(np.complex64)
        across = np.exp(sign * 1j * np.outer(self.across, columns))
        self._across = np.concatenate([across.real, across.imag]).astype(np.float32)
        # Half of a real signal's spectrum stands for both halves.
        twice = np.where((self.across == 0) | np.isclose(self.across, np.pi), 1, 2) / cells**2
        self._back_down = np.ascontiguousarray(self._down.conj().T)
        self._back_across = (across.conj().T * twice).astype(np.complex64)

    def forward(self, values: Floats) -> Floats:
        """Turn rows x columns x channels into frequencies x channels."""
        parts, half = self._across @ values, len(self.across)
        rows = np.empty((len(values), half, values.shape[2]), np.complex64)
        rows.real, rows.imag = parts[:, :half], parts[:, half:]
        result: Floats = (self._down @ rows.reshape(len(values), -1)).reshape(-1, values.shape[2])
        return result

    def backward(self, spectrum: Floats) -> Floats:
        rows = self._back_down @ spectrum.reshape(len(self.down), -1)
        if spectrum.ndim == 1:
            return np.ascontiguousarray((rows @ self._back_across.T).real)
        values = self._back_across @ rows.reshape(len(rows), -1, spectrum.shape[1])
        return np.ascontiguousarray(values.real)
