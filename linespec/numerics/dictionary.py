"""The Fourier dictionary A[m, g] = exp(-2j pi indices[m] g / size), applied by FFT and never formed."""

import functools
import math

import numpy as np
from scipy import fft, linalg, special

from linespec import lines
from linespec.contract import Length, shape_of
from linespec.numerics.long_records import FFT_BLOCK, BlockFFT


class Grid:
    """Atoms at equally spaced frequencies along each axis, evaluated at the places of the samples.

    Parameters
    ----------
    indices : ndarray, shape (M,) or (M, dimensions)
        The places of the samples.
    length : int or tuple of int
        Of the signal.
    oversampling : int
        Grid points for each Fourier bin. `sizes` holds the resulting points along each axis.
    exact : bool
        If false, the sizes are rounded up for a fast FFT.
    """

    def __init__(
        self, indices: np.ndarray, length: Length, oversampling: int, *, exact: bool = False
    ) -> None:
        sizes = [int(oversampling) * side for side in shape_of(length)]
        self.sizes: list[int] = sizes if exact else [fft.next_fast_len(size) for size in sizes]
        self._in_blocks = not exact and len(sizes) == 1 and self.sizes[0] > FFT_BLOCK
        self.indices, self.places = indices, tuple(indices.reshape(len(indices), -1).T)

    def correlate(self, values: np.ndarray) -> np.ndarray:
        """A^H y, (*sizes[, C]), for values (M[, C])."""
        array = np.zeros((*self.sizes, *values.shape[1:]), complex)
        array[self.places] = values
        for axis in range(len(self.sizes)):
            array = fft.ifft(array, axis=axis, norm="forward", overwrite_x=True)
        return array

    def peak(self, values: np.ndarray) -> tuple[list[float], float]:
        """Find the atom that explains most of the samples' energy.

        Parameters
        ----------
        values : ndarray, shape (M,) or (M, channels)
            The energies of the channels are added.

        Returns
        -------
        omegas : list of float
            Its frequency along each axis, in radians per sample.
        energy : float
            |a^H y|^2 / M.
        """
        if self._in_blocks and values.size == len(values):
            return self._peak_of_long_record(values.ravel())
        magnitudes = abs(self.correlate(values))
        if values.ndim > 1:
            magnitudes = magnitudes[..., 0] if values.shape[1] == 1 else np.linalg.norm(magnitudes, axis=-1)
        place = np.unravel_index(magnitudes.argmax(), self.sizes)
        omegas = [2 * np.pi / size * int(step) for size, step in zip(self.sizes, place, strict=True)]
        return omegas, float(magnitudes[place] ** 2 / len(values))

    @functools.cached_property
    def _transform(self) -> BlockFFT:
        return BlockFFT(self.sizes[0])

    def _peak_of_long_record(self, values: np.ndarray) -> tuple[list[float], float]:
        size = self.sizes[0]
        conjugate = np.zeros(self.indices.max() + 1, complex)
        conjugate[self.places] = values.conj()
        magnitudes = abs(self._transform.forward(conjugate, np.empty(size, complex)))
        place = int(magnitudes.argmax())
        omega = 2 * np.pi / size * self._transform.frequency(place)
        return [omega], float(magnitudes[place] ** 2 / len(values))

    def noise_peak(self, channels: int, false_alarm: float) -> float:
        """The detection threshold: in unit white noise, `peak` exceeds it with probability `false_alarm`.

        This is approximate. Rice's formula gives the number of independent atoms along each axis, from the
        spread of the samples. That number grows with the threshold, because high peaks are narrow.
        """
        spreads, atoms = [float(np.std(places)) for places in self.places], 1.0
        for _ in range(4):  # the level depends on the count only through its logarithm
            level = noise_peak(atoms, false_alarm, channels)
            density = 2 * max(level - channels + 1, 0) * math.sqrt(math.pi / level)
            counts = np.clip(np.multiply(density, spreads), 1, self.sizes)
            atoms = float(counts.prod())
        return noise_peak(atoms, false_alarm, channels)


class Dictionary(Grid):
    """The `size` atoms of one dimension, for one channel."""

    def __init__(self, indices: np.ndarray, length: int, oversampling: int, *, exact: bool = False) -> None:
        super().__init__(indices, length, oversampling, exact=exact)
        self.length, self.size = length, self.sizes[0]
        self.spacing = 2 * np.pi / self.size

    @functools.cached_property
    def lags(self) -> np.ndarray:
        """indices[m] - indices[n], modulo `size`, (M, M)."""
        return np.subtract.outer(self.indices, self.indices) % self.size

    def signal(self, coefficients: np.ndarray) -> np.ndarray:
        """The sum of the atoms at every sample, (length,)."""
        return fft.fft(coefficients)[: self.length]

    def apply(self, coefficients: np.ndarray) -> np.ndarray:
        """A c, (M,)."""
        return self.signal(coefficients)[self.indices]

    def strongest(self, values: np.ndarray) -> tuple[float, float]:
        """`peak`, with its one frequency as a number."""
        omegas, energy = self.peak(values)
        return omegas[0], energy

    def gram(self, weights: np.ndarray) -> np.ndarray:
        """A diag(weights) A^H, (M, M)."""
        return fft.fft(weights).take(self.lags)

    def pseudo_gram(self, weights: np.ndarray) -> np.ndarray:
        """A diag(weights) A^T, (M, M)."""
        return fft.fft(weights).take(np.add.outer(self.indices, self.indices), mode="wrap")

    def quadratic_forms(self, matrix: np.ndarray) -> np.ndarray:
        """The diagonal of A^H matrix A for a Hermitian matrix, (size,)."""
        sums = np.zeros(self.size, complex)
        np.add.at(sums, self.lags.ravel(), matrix.ravel())
        return fft.ifft(sums, norm="forward").real


def hermitian_inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a positive definite matrix, which may be overwritten."""
    factor = linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
    lower = linalg.lapack.zpotri(factor, lower=True, overwrite_c=True)[0]
    return lower + np.tril(lower, -1).conj().T


def noise_peak(length: float, false_alarm: float, channels: int = 1) -> float:
    """The detection threshold for the energy of the strongest of several atoms, in unit white noise.

    Parameters
    ----------
    length : float
        The number of independent atoms.
    false_alarm : float
        The probability that noise exceeds the threshold.
    channels : int
        Summed over them, each atom's energy has a gamma distribution.
    """
    each = -np.expm1(np.log1p(-false_alarm) / length)
    return float(-np.log(each) if channels == 1 else special.gammainccinv(channels, each))


def peaks(spectrum: np.ndarray) -> np.ndarray:
    """The indices of the local maxima of a circular spectrum (G,), highest first. [0] if it is flat."""
    places = np.flatnonzero((spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1)))
    return places[np.argsort(-spectrum[places], kind="stable")] if len(places) else np.zeros(1, int)


def significant(values: np.ndarray, indices: np.ndarray, omegas: np.ndarray) -> np.ndarray:
    """Choose the model order of a spectrum by the Bayesian information criterion.

    The criterion is 2M ln(squared misfit) + 5K ln(2M): the two parts of an amplitude count once each, and a
    frequency three times.

    Parameters
    ----------
    values, indices : ndarray, shape (M,)
        The samples and their places.
    omegas : ndarray
        Candidate frequencies in radians per sample, the strongest first.

    Returns
    -------
    ndarray, shape (K,)
        The first K candidates, for the best K up to M / 2.
    """
    samples, energy = len(values), np.vdot(values, values).real
    basis = np.linalg.qr(lines.atoms(indices, omegas[: max(1, samples // 2)]))[0]
    explained = np.cumsum(np.append(0, abs(values @ basis.conj()) ** 2))
    misfits = np.maximum(energy - explained, 1e-12 * energy)  # a smaller misfit is rounding
    criterion = 2 * samples * np.log(misfits) + 5 * np.arange(len(misfits)) * np.log(2 * samples)
    return omegas[: criterion.argmin()]
