"""Off-grid sparse Bayesian inference, step for step as its public code runs it.

The model is y = Phi x + noise with Phi = A + B diag(beta), where A holds the grid's atoms, B their
derivatives in frequency, and beta offsets of at most half a grid step. Each x[g] is normal, with a variance
alpha[g] that has a Gamma(1, rho) prior. Expectation-maximisation learns alpha, the noise variance, and the
offsets of the K largest alpha. The signal is the posterior mean.

Z. Yang, L. Xie and C. Zhang, "Off-grid direction of arrival estimation using sparse Bayesian inference",
IEEE Transactions on Signal Processing 61(1), 2013.
"""

import numba
import numpy as np
from scipy.linalg import lapack

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, at_unit_power, wrap
from linespec.numerics.dictionary import Dictionary, hermitian_inverse, peaks

DISPLAY = "OGSBI"
ORIGIN = "published"
REFERENCES = ("yang2013",)
EVIDENCE = "authors"
MAX_LENGTH = 1024
RHO = 0.01  # the rate of the prior on the variances
VAGUE = 1e-4  # the shape and the rate of the Gamma prior on the noise's precision
FIRST_NOISE = 0.01  # the noise variance at the start, as a share of the samples' variance
QUIET = 1e-8  # the lowest first noise variance at unit power, since a constant record has no variance
LAST_SWEEPS = 5  # of the offsets, in the last round; the others have one


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    oversampling: Count = 2,
    max_iter: Count = 2000,
    tol: NonNegative = 1e-3,
) -> Estimate:
    """Run rounds until the variances change by less than `tol` of their norm.

    The grid has `oversampling` points for each Fourier bin.
    """
    grid, samples = Dictionary(indices, length, oversampling, exact=True), len(values)
    columns = Columns(grid)
    variances, offsets = abs(grid.correlate(values)), np.zeros(grid.size)
    noise = max(FIRST_NOISE * float(np.var(values)) * samples / max(samples - 1, 1), QUIET)

    for iteration in range(1, max_iter + 1):
        posterior = Posterior(values, columns, variances, offsets, noise)
        noise = (posterior.expected_error() + VAGUE) / (samples - 1 + VAGUE)

        # The root of rho alpha^2 + alpha = E |x|^2, in the form that is exact for a small alpha.
        moments = posterior.second_moments()
        before, variances = variances, 2 * moments / (1 + np.sqrt(1 + 4 * RHO * moments))
        converged = bool(np.linalg.norm(variances - before) < tol * np.linalg.norm(before))

        places = np.argsort(-variances, kind="stable")[:order]
        sweeps = LAST_SWEEPS if converged or iteration == max_iter else 1
        moved = best_offsets(*posterior.offset_system(places), offsets[places], grid.spacing / 2, sweeps)
        offsets = np.zeros(grid.size)
        offsets[places] = moved
        if converged:
            break

    signal = grid.signal(posterior.mean) - 1j * columns.times * grid.signal(posterior.mean * offsets)
    places = peaks(variances)[:order]
    omegas = wrap(grid.spacing * places + offsets[places])
    amplitudes = lines.fit_amplitudes(signal, np.arange(length), omegas)
    return Estimate(signal, omegas, amplitudes, converged=converged, iterations=iteration)


class Columns:
    """The columns of A and of B at the samples, as the rows of `atoms` and `slopes`, (G, M) each.

    Time is counted from the middle of the record in B. In A that would only turn the phase of each x[g].
    """

    def __init__(self, grid: Dictionary) -> None:
        self.grid, self.times = grid, np.arange(grid.length) - (grid.length - 1) / 2
        self.atoms = lines.atoms(grid.indices, grid.spacing * np.arange(grid.size)).T.copy()
        self.slopes = -1j * self.times[grid.indices] * self.atoms


class Posterior:
    """The normal posterior of x under the given variances (G,), offsets (G,) and noise variance.

    The samples have the covariance C = Phi diag(alpha) Phi^H + noise I, so x has the mean and covariance

        mu = diag(alpha) Phi^H C^-1 y,      Sigma = diag(alpha) - diag(alpha) Phi^H C^-1 Phi diag(alpha).

    Only K columns of Phi differ from the Fourier dictionary. Sigma is formed at those, and on its diagonal.

    Attributes:
        mean: mu, (G,).
        shares: 1 - Sigma[g, g] / alpha[g], how well the samples determine each x[g], (G,).
        residual: y - Phi mu, (M,).
    """

    def __init__(
        self, values: np.ndarray, columns: Columns, variances: np.ndarray, offsets: np.ndarray, noise: float
    ) -> None:
        self.columns, self.variances, self.offsets, self.noise = columns, variances, offsets, noise
        grid, moved = columns.grid, offsets.nonzero()[0]
        self.moved, self.shifts = moved, offsets[moved, None] * columns.slopes[moved]
        shifted = columns.atoms[moved] + self.shifts

        on_grid = np.where(offsets, 0, variances)
        covariance = grid.gram(on_grid) + (shifted.T * variances[moved]) @ shifted.conj()
        covariance.flat[:: len(values) + 1] += noise
        self.precision = hermitian_inverse(covariance)
        whitened = self.precision @ values

        match, leverage = grid.correlate(whitened), grid.quadratic_forms(self.precision)
        match[moved] = shifted.conj() @ whitened
        leverage[moved] = np.vecdot(shifted, shifted @ self.precision.T).real
        self.mean, self.shares, self.residual = variances * match, variances * leverage, noise * whitened

    def expected_error(self) -> float:
        """E |y - Phi x|^2."""
        return np.vdot(self.residual, self.residual).real + self.noise * self.shares.sum()

    def second_moments(self) -> np.ndarray:
        """E |x[g]|^2, (G,)."""
        return abs(self.mean) ** 2 + self.variances * (1 - self.shares)

    def offset_system(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """P (K, K) and v (K,) of the expected error beta^T P beta - 2 v^T beta, for offsets at `places`.

        P = Re(conj(B^H B) * (mu mu^H + Sigma)), and v = Re(conj(mu) * B^H (y - A mu) - diag(B^H A Sigma)).
        """
        both, count = np.concatenate([places, self.moved]), len(places)
        slopes, mean = self.columns.slopes[both], self.mean[places]
        weighted = self.variances[both, None] * (self.columns.atoms[both] + self.offsets[both, None] * slopes)
        whitened = weighted[:count] @ self.precision.T
        sigma = np.equal.outer(both, places) * self.variances[places] - weighted.conj() @ whitened.T

        # A is Phi minus the shifts of the moved columns, and Phi Sigma = noise C^-1 Phi diag(alpha).
        misfit = self.residual + self.mean[self.moved] @ self.shifts
        spread = self.noise * whitened - sigma[count:].T @ self.shifts

        slopes = slopes[:count]
        matrix = (slopes @ slopes.conj().T) * (np.outer(mean, mean.conj()) + sigma[:count])
        vector = np.vecdot(slopes, np.outer(mean.conj(), misfit) - spread)
        return matrix.real.copy(), vector.real.copy()


def best_offsets(
    matrix: np.ndarray, vector: np.ndarray, start: np.ndarray, limit: float, sweeps: int
) -> np.ndarray:
    """P^-1 v if that is within +-`limit`, or else some clipped coordinate sweeps from `start`."""
    _, _, solution, singular = lapack.dgesv(matrix, vector)
    if not singular and abs(solution).max() <= limit:
        return solution
    return sweep(matrix, vector, start.copy(), limit, sweeps)


@numba.njit(cache=True)
def sweep(
    matrix: np.ndarray, vector: np.ndarray, offsets: np.ndarray, limit: float, sweeps: int
) -> np.ndarray:
    """Minimise beta^T P beta - 2 v^T beta over each offset in turn, within +-`limit`, in place."""
    for _ in range(sweeps):
        for k in range(len(offsets)):
            offsets[k], rest = 0.0, vector[k]
            for other in range(len(offsets)):
                rest -= matrix[k, other] * offsets[other]
            if matrix[k, k] != 0:
                offsets[k] = min(max(rest / matrix[k, k], -limit), limit)
    return offsets
