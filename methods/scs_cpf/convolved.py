"""The sums of `formed` for a long signal, by FFT: nothing of the tensor's size is formed.

An entry depends only on the sum of its three offsets. So a sum over the observed entries is a correlation of
the factors with the mask or the data, and the sum of a sample's copies is a convolution of the three factors.
No sum of offsets passes the signal's end, so transforms as long as the signal do not wrap round.
"""

import math
from typing import Any

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator

from linespec.numerics.lanes import padded

from .formed import Fit
from .layout import Layout

MAX_UNFOLDED = 2**17  # P times the longer of the other two sides: the height of a Khatri-Rao product
BATCH = 2**16  # numbers transformed at once, which then stay in the processor's cache


class Correlation:
    """The sums over i of series[sources[i] + t] weights[i], for each t in `targets`."""

    def __init__(self, series: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> None:
        self.spectrum = fft.ifft(series, fft.next_fast_len(int(sources[-1] + targets[-1]) + 1))
        self.rows, self.columns = len(sources), len(targets)
        self.sources, self.targets = _index(sources), _index(targets)

    def packed(self, weights: np.ndarray, padding: int) -> np.ndarray:
        """The sums for each entry of packed `weights`, in their precision, followed by `padding` zeros."""
        sums = np.zeros((len(weights), 2, self.columns + padding), weights.dtype)
        spectrum = self.spectrum.astype(np.result_type(weights, np.complex64))
        count = max(4, BATCH // len(spectrum))  # SciPy transforms up to four at once in its vector lanes
        for first in range(0, len(weights), count):
            given, out = weights[first : first + count, :, : self.rows], sums[first : first + count]
            work = np.zeros((len(given), len(spectrum)), spectrum.dtype)
            work.real[:, self.sources], work.imag[:, self.sources] = given[:, 0], given[:, 1]
            work = fft.fft(work, overwrite_x=True)
            work *= spectrum
            work = fft.fft(work, overwrite_x=True)[:, self.targets]
            out[:, 0, : self.columns], out[:, 1, : self.columns] = work.real, work.imag
        return sums


class Convolved:
    """The flat `data`, which is zero where the flat `mask` is, in the tensor that `layout` describes."""

    def __init__(self, data: np.ndarray, mask: np.ndarray, layout: Layout) -> None:
        longer = max(layout.shape[:2])
        if longer * layout.shape[2] > MAX_UNFOLDED:
            raise ValueError(
                f"P = {layout.shape[2]} slices with a side of {longer:,} are too many for SCS-CPF: "
                f"the product of the two is above the limit of {MAX_UNFOLDED:,}"
            )
        self.data, self.mask, self.layout = data, mask, layout
        self._offsets = [layout.offsets(box) for box in layout.boxes]
        self._size = fft.next_fast_len(len(data))
        self._correlations = [
            [
                Correlation(series, self._offsets[mode], layout.reach(1 - mode, stride))
                for series, stride in zip((mask, data.conj()), layout.strides[1 - mode], strict=True)
            ]
            for mode in range(2)
        ]

    def seen(self, mode: int, moments: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
        """As `Formed.seen`."""
        (mask, conjugate), other = self._correlations[mode], self.layout.shape[1 - mode]
        split, padding = len(moments) - rank, padded(other) - other
        return mask.packed(moments[:split], padding), conjugate.packed(moments[split:], padding)

    def describe(self, factors: list[np.ndarray]) -> Fit:
        """As `Formed.describe`. The disagreement is a difference of squares, and so good to about 1e-7."""
        total = np.zeros(self._size, complex)
        for columns in zip(*(factor.T for factor in factors), strict=True):
            total += math.prod(map(self._spectrum, columns, self._offsets))
        signal = fft.ifft(total)[: len(self.data)] / self.layout.copies

        energy = max(np.prod([factor.conj().T @ factor for factor in factors], axis=0).sum().real, 0)
        scatter = max(energy - self.layout.copies @ abs(signal) ** 2, 0)
        disagreement = math.sqrt(scatter / energy) if energy else 1.0
        return Fit(factors, self.layout, signal, disagreement, math.sqrt(energy))

    def residual(self, fit: Fit | None) -> tuple[Any, Any]:
        """As `Formed.residual`, but of the fit's signal, which costs R times less than that of its tensor."""
        left = (self.data - fit.signal if fit else self.data) * self.mask / self.mask.mean()
        spectrum = fft.ifft(left, self._size)
        rows, columns = self._offsets[0], np.add.outer(*self._offsets[1:]).ravel()

        def times(vector: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
            return fft.fft(spectrum * self._spectrum(vector.ravel(), sources))[targets]

        unfolded = LinearOperator(
            (len(rows), len(columns)),
            matvec=lambda vector: times(vector, columns, rows),
            rmatvec=lambda vector: times(vector.conj(), rows, columns).conj(),
            dtype=complex,
        )
        return unfolded, unfolded.H

    def _spectrum(self, vector: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The FFT of the series that has `vector` at these offsets, which may repeat."""
        series = np.zeros(self._size, complex)
        np.add.at(series, offsets, vector.astype(complex))
        return fft.fft(series, overwrite_x=True)


def _index(offsets: np.ndarray) -> slice | np.ndarray:
    """A slice where the ascending offsets leave no gap, since that is copied several times as fast."""
    return slice(len(offsets)) if offsets[-1] < len(offsets) else offsets
