"""A Gaussian process whose spectrum is learnt from the samples. This project's own method.

The prior is a sum of independent lines of several shapes at every frequency of a grid, plus white noise.
Their powers climb the marginal likelihood by multiplicative updates, and the signal is the posterior mean.
"""

import numpy as np
from scipy import fft, linalg, ndimage

from linespec import lines
from linespec.contract import Estimate, at_unit_power
from linespec.numerics.dictionary import peaks, significant

from . import kernels

DISPLAY = "Spectral GP"
ORIGIN = "own"
REFERENCES = ("tipping2001",)
MAX_LENGTH = 4096

DECAYS = np.array([0, 2, 6, 18, 0, 0, 0])  # of each shape, in nepers over the record
WIDTHS = np.array([0, 0, 0, 0, 4, 12, 40])  # of each shape, in radians over the record
SMOOTHING = 3  # of an update over frequency, in radians over the record
SMALL_GAIN = 0.1  # in log-likelihood per sample
AVERAGED = 3  # the number of steps, from the first small gain on, whose posteriors are averaged
MAX_STEPS = 22
MAX_LINES = 64
BLOCK = 256  # samples predicted at a time


@at_unit_power
def estimate(values: np.ndarray, indices: np.ndarray, length: int) -> Estimate:
    """Fill the gaps. `signal_std` is the predictive standard deviation of a measurement, noise included."""
    samples = values if values.imag.any() else values.real.copy()
    size = fft.next_fast_len(3 * length)
    time = np.arange(length)[:, None] / length
    envelopes = np.exp(-DECAYS * (time - time[indices[0]]).clip(0))
    envelopes /= np.sqrt(np.mean(envelopes[indices] ** 2, axis=0))
    tapers = np.exp(-0.5 * (WIDTHS * time) ** 2)
    powers, noise = np.full((size, len(DECAYS)), 1 / (size * len(DECAYS))), 0.01

    def spectrum(sums: np.ndarray) -> np.ndarray:
        one_sided = fft.ifft(sums * tapers, size, axis=0, norm="forward").real
        return np.maximum(2 * one_sided - sums[0].real, 1e-14)

    def smooth(spectra: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter1d(spectra, SMOOTHING * size / (2 * np.pi * length), 0, mode="wrap")

    means, variances, previous = [], [], np.inf
    for step in range(MAX_STEPS):
        correlations = fft.fft(powers, axis=0)[:length] * tapers
        if np.isrealobj(samples):
            correlations = correlations.real.copy()
        matrix = kernels.covariance(indices, indices, envelopes, correlations, True)
        matrix[np.diag_indices_from(matrix)] += noise + 1e-9 * matrix.diagonal().real.max()
        factor = linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
        weights = linalg.cho_solve((factor, True), samples, check_finite=False)
        cost = (np.vdot(samples, weights).real + 2 * np.log(factor.diagonal().real).sum()) / len(samples)
        if means or previous - cost < SMALL_GAIN or step >= MAX_STEPS - AVERAGED:
            mean, variance = _predict(factor, weights, indices, envelopes, correlations)
            means.append(mean)
            variances.append(variance + noise)
        if len(means) == AVERAGED:
            break
        previous = cost

        precision = linalg.get_lapack_funcs("potri", [factor])(factor, lower=True, overwrite_c=True)[0]
        weighted = np.zeros(envelopes.shape, complex)
        weighted[indices] = weights[:, None] * envelopes[indices]
        found = spectrum(fft.ifft(abs(fft.fft(weighted, size, axis=0)) ** 2, axis=0)[:length])
        expected = spectrum(kernels.lag_sums(precision, indices, envelopes))
        powers = np.maximum(powers * smooth(powers * found) / smooth(powers * expected), 1e-16)
        noise = max(noise * np.vdot(weights, weights).real / precision.trace().real, 1e-10)
        del matrix, factor, precision  # one array under three names: free it before the next is made

    omegas = significant(values, indices, 2 * np.pi / size * peaks(powers.sum(axis=1))[:MAX_LINES])
    return Estimate(
        np.mean(means, axis=0),
        omegas,
        lines.fit_amplitudes(values, indices, omegas),
        signal_std=np.sqrt(np.mean(variances, axis=0) + np.var(means, axis=0)),
        iterations=step + 1,
    )


def _predict(
    factor: np.ndarray,
    weights: np.ndarray,
    indices: np.ndarray,
    envelopes: np.ndarray,
    correlations: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean and variance of the signal, each (N,)."""
    mean = np.zeros(len(envelopes), weights.dtype)
    variance = envelopes**2 @ correlations[0].real
    for start in range(0, len(mean), BLOCK):
        places = np.arange(start, min(start + BLOCK, len(mean)))
        cross = kernels.covariance(indices, places, envelopes, correlations, False)
        mean[places] = weights @ cross.conj()
        whitened = linalg.solve_triangular(factor, cross, lower=True, check_finite=False)
        variance[places] -= np.sum(abs(whitened) ** 2, axis=0)
    return mean, np.maximum(variance, 0)
