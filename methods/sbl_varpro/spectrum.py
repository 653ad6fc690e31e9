"""Spectra learnt from samples with gaps: a sparse one to start the search, and a smooth one to fill gaps.

The samples y are Gaussian, with one unknown power at each frequency of a grid. With atoms a, their covariance
is C = sum power a a^H + noise. The likelihood is stationary where every power is 0 or

    |a^H C^-1 y|^2 = a^H C^-1 a.

Multiplying each power by the ratio of the two sides is MacKay's update. C depends only on the lags between
samples, so it and both sides are Fourier transforms.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.fft import fftn, ifftn, next_fast_len
from scipy.linalg import lapack

from linespec.numerics.cholesky import factorise, solve

from . import settings
from .samples import local_maxima


class _Sweep(NamedTuple):
    matches: np.ndarray  # a^H C^-1 y, (channels, *grid)
    found: np.ndarray  # the left side of the equation, as a mean over the channels
    expected: np.ndarray  # its right side
    noise_ratio: float  # the ratio of the two sides for the white noise
    log_variance: float  # white noise of this log variance would be as likely as the samples are under C


class _Process:
    """Values (M, channels) at integer offsets (M, dimensions) that are smaller than the grid."""

    def __init__(self, values: np.ndarray, offsets: np.ndarray, grid: tuple[int, ...]) -> None:
        self.values = values
        self.grid = grid
        self.places = np.ravel_multi_index(tuple(offsets.T), grid)
        self.lags = np.ravel_multi_index(tuple((offsets[None] - offsets[:, None]).T), grid, mode="wrap")

    def sweep(self, power: np.ndarray, noise: np.ndarray | float) -> _Sweep:
        (count, channels), size = self.values.shape, power.size
        real = np.isrealobj(self.values)
        by_lag = fftn(power).ravel()
        factor = factorise((by_lag.real if real else by_lag)[self.lags], noise)
        weights = solve(factor, self.values)
        upper = (lapack.dpotri if real else lapack.zpotri)(factor)[0].ravel()  # C^-1 without its lower part

        padded = np.zeros((1 + channels, size), complex)
        padded[1:, self.places] = weights.T
        padded[0].real = np.bincount(self.lags.ravel(), upper.real, size)
        if not real:
            padded[0].imag = np.bincount(self.lags.ravel(), upper.imag, size)
        trace = padded[0, 0].real
        # Taking twice the real part, below, adds the lower triangle. It must not count the diagonal again.
        padded[0, 0] /= 2
        spectra = ifftn(padded.reshape(-1, *self.grid), axes=range(1, 1 + len(self.grid)), norm="forward")

        misfit = np.vdot(self.values, weights).real / self.values.size
        return _Sweep(
            matches=spectra[1:],
            found=np.sum(abs(spectra[1:]) ** 2, axis=0) / channels,
            expected=np.maximum(2 * spectra[0].real, settings.RESOLUTION * trace),
            noise_ratio=np.vdot(weights, weights).real / channels / trace,
            log_variance=math.log(misfit) + 2 * np.log(factor.diagonal().real).sum() / count,
        )


def sparse_powers(
    values: np.ndarray,
    offsets: np.ndarray,
    grid: tuple[int, ...],
    sweeps: int,
    noise: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Sparse Bayesian learning: the power, shared by the channels, at each omega = 2 pi j / grid."""
    process = _Process(values, offsets, grid)
    power = np.full(grid, np.mean(abs(values) ** 2) / math.prod(grid))
    for _ in range(sweeps):
        sweep = process.sweep(power, noise + settings.SPECTRUM_NOISE * power.sum())
        power *= sweep.found / sweep.expected
    return power


def peak_omegas(power: np.ndarray) -> np.ndarray:
    """The centroids of a sparse spectrum's peaks, strongest first, (K, dimensions)."""
    places = local_maxima(power)
    below = np.array([np.roll(power, 1, axis).ravel()[places] for axis in range(power.ndim)])
    above = np.array([np.roll(power, -1, axis).ravel()[places] for axis in range(power.ndim)])
    masses = power.ravel()[places] + (below + above).sum(axis=0)
    alive = np.argsort(-masses, kind="stable")[: np.sum(masses > settings.DEAD_PEAK * masses.max())]
    centres = (
        np.array(np.unravel_index(places[alive], power.shape)) + (above - below)[:, alive] / masses[alive]
    )
    return 2 * np.pi * centres.T / power.shape


def smooth_fill(values: np.ndarray, indices: np.ndarray, length: int) -> tuple[np.ndarray, float]:
    """The posterior mean under a smooth spectrum, (length, channels), and that model's log variance.

    A long record is filled in overlapping blocks, each with a spectrum of its own.
    """
    blocks = np.array_split(np.arange(len(indices)), math.ceil(len(indices) / settings.SMOOTH_BLOCK))
    edges = [0, *(indices[block[0]] for block in blocks[1:]), length]
    pieces, log_variances = [], []
    for block, start, stop in zip(blocks, edges[:-1], edges[1:], strict=True):
        seen = slice(max(block[0] - settings.SMOOTH_MARGIN, 0), block[-1] + 1 + settings.SMOOTH_MARGIN)
        first, end = min(start, indices[seen][0]), max(stop, indices[seen][-1] + 1)
        signal, log_variance = _smooth_block(values[seen], indices[seen] - first, end - first)
        pieces.append(signal[start - first : stop - first])
        log_variances.append(log_variance)
    return np.concatenate(pieces), float(np.mean(log_variances))


def _smooth_block(values: np.ndarray, indices: np.ndarray, length: int) -> tuple[np.ndarray, float]:
    """MacKay's update with both sides averaged over neighbouring frequencies, and stopped early."""
    from scipy.ndimage import gaussian_filter1d  # slow to import

    scale = math.sqrt(np.mean(abs(values) ** 2))
    if scale < math.sqrt(settings.EXACT):  # silence, in a record of unit power
        return np.zeros((length, values.shape[1])), math.log(settings.EXACT)
    size = next_fast_len(settings.GRID_PER_BIN * length)
    process = _Process(values / scale, indices[:, None], (size,))

    power, noise = np.full(size, 1 / size), settings.SMOOTH_START_NOISE
    sweep = process.sweep(power, noise)
    for _ in range(settings.SMOOTH_SWEEPS):
        sides = power * np.array([sweep.found, sweep.expected])
        found, expected = gaussian_filter1d(sides, settings.SMOOTHING * size / length, mode="wrap")
        power = np.maximum(power * found / expected, settings.EXACT)
        noise = max(noise * sweep.noise_ratio, settings.RIDGE)
        before, sweep = sweep, process.sweep(power, noise)
        if before.log_variance - sweep.log_variance < settings.SMOOTH_GAIN:
            break
    signal = fftn(power * sweep.matches, axes=[1])[:, :length].T
    return scale * signal, sweep.log_variance + 2 * math.log(scale)
