"""A Gaussian process whose spectrum is learnt from the samples. This project's own method.

The samples y are taken as Gaussian, with a covariance C that is the sum of three parts: the `spectrum` on a
grid, the `strong_lines` off it, and white noise. Each step updates all three by their marginal likelihood,
as in Tipping, "Sparse Bayesian learning and the relevance vector machine", JMLR 1 (2001). The update of the
spectrum is smoothed and flattened, so that it does not overfit. The signal is the posterior mean.

A step costs O(M^3) time, and holds one (M, M) matrix.
"""

import numpy as np
from scipy import linalg

from linespec.contract import Count, Estimate, at_unit_power
from linespec.methods._filled import with_lines

from .spectrum import Spectrum
from .strong_lines import StrongLines

DISPLAY = "Spectral GP"
ORIGIN = "own"
REFERENCES = ("tipping2001",)
MAX_LENGTH = 4096

# A gain is that of one step, in `Process.log_likelihood`.
PEAKS_GAIN = 0.2  # below it the peaks are clear, and the strong lines start
FINAL_GAIN = 0.03  # below it the fit has converged
MIN_GRID_STEPS, MIN_LINE_STEPS = 2, 4  # before the strong lines start, and from then on

FIRST_NOISE, MIN_NOISE = 0.01, 1e-10  # variances, relative to the samples' power
JITTER = 1e-10  # relative to the largest variance; it keeps C positive definite despite rounding
BLOCK = 256  # places that are predicted at a time

# The posterior takes the spectrum as known, though it was learnt from the same samples, so it is too narrow.
# With this factor on its variance, the 95% bands cover about 95% of the tuning slices' hidden samples.
VARIANCE_FACTOR = 2.75


@at_unit_power
def estimate(values: np.ndarray, indices: np.ndarray, length: int, *, max_iter: Count = 30) -> Estimate:
    """Fill the gaps, and say how far a measurement may lie from each sample.

    `signal_std` includes the noise. The lines that it lists are only the peaks of the signal's periodogram.
    """
    process = Process(values if values.imag.any() else values.real.copy(), indices, length)
    steps, line_steps, gain, converged = 0, 0, np.inf, False
    while steps < max_iter and not converged:
        peaks_are_clear = steps >= MIN_GRID_STEPS and gain < PEAKS_GAIN
        if line_steps or peaks_are_clear:
            line_steps += 1
        gain = process.step(add_lines=line_steps > 0)
        steps += 1
        converged = line_steps >= MIN_LINE_STEPS and abs(gain) < FINAL_GAIN

    signal, variance = process.predict()
    signal_std = np.sqrt(VARIANCE_FACTOR * variance)
    return with_lines(signal, values, indices, signal_std=signal_std, converged=converged, iterations=steps)


class Process:
    """The prior, and its posterior given the `samples` (M,) at `indices` of a signal of `length` places."""

    def __init__(self, samples: np.ndarray, indices: np.ndarray, length: int) -> None:
        self.samples, self.indices, self.length = samples, indices, length
        times = (np.arange(length) - indices[0]) / (indices[-1] - indices[0] + 1)
        self.spectrum = Spectrum(times, indices, np.isrealobj(samples))
        self.lines = StrongLines(times, indices, np.isrealobj(samples))
        self.noise_variance = FIRST_NOISE
        self._condition()

    def _condition(self) -> None:
        """Set the Cholesky `factor` of C, and the `weights` C^-1 y. All work is in place."""
        matrix = self.spectrum.covariance()
        columns = self.lines.columns[self.indices]
        if columns.size:
            add_product = linalg.blas.dsyrk if np.isrealobj(matrix) else linalg.blas.zherk
            matrix = add_product(1.0, columns, beta=1.0, c=matrix, lower=True, overwrite_c=True)
        diagonal = matrix.diagonal().real
        np.fill_diagonal(matrix, diagonal + self.noise_variance + JITTER * diagonal.max())
        self.factor = linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
        self.weights = linalg.cho_solve((self.factor, True), self.samples, check_finite=False)

    def log_likelihood(self) -> float:
        """-(y^H C^-1 y + log det C) / M: up to a constant, that of one complex sample or two real ones."""
        log_determinant = 2 * np.log(self.factor.diagonal().real).sum()
        return -float(np.vdot(self.samples, self.weights).real + log_determinant) / len(self.samples)

    def step(self, *, add_lines: bool = False) -> float:
        """Update the prior, and return the gain in `log_likelihood`."""
        before = self.log_likelihood()
        invert = linalg.get_lapack_funcs("potri", [self.factor])
        precision = invert(self.factor, lower=True, overwrite_c=True)[0]
        self.spectrum.update(self.weights, precision)
        self.lines.update(self.weights)
        ratio = np.vdot(self.weights, self.weights).real / precision.trace().real
        self.noise_variance = max(self.noise_variance * ratio, MIN_NOISE)
        if add_lines:
            self.lines.add(self.spectrum, self.noise_variance)

        del self.factor, precision  # one matrix under two names: free it before the next is made
        self._condition()
        return self.log_likelihood() - before

    def predict(self) -> tuple[np.ndarray, np.ndarray]:
        """The posterior mean of the signal, and the variance of a measurement about it, each (N,)."""
        columns = self.lines.columns
        mean = np.zeros(self.length, self.samples.dtype)
        variance = self.spectrum.variance() + np.sum(abs(columns) ** 2, axis=1)
        for start in range(0, self.length, BLOCK):
            places = np.arange(start, min(start + BLOCK, self.length))
            cross = self.spectrum.covariance(places) + columns[self.indices] @ columns[places].conj().T
            mean[places] = self.weights @ cross.conj()
            whitened = linalg.solve_triangular(self.factor, cross, lower=True, check_finite=False)
            variance[places] -= np.sum(abs(whitened) ** 2, axis=0)
        return mean, np.maximum(variance, 0) + self.noise_variance
