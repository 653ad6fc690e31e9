"""Off-grid sparse Bayesian inference, step for step as its public code runs it.

The model is y = Phi x + noise with Phi = A + B diag(beta), where A holds the grid's atoms, B their
derivatives in frequency, and beta offsets of at most half a grid step. Each x[g] is normal, with a variance
alpha[g] that has a Gamma(1, rho) prior. Expectation-maximisation learns alpha, the noise variance, and the
offsets of the K largest alpha. The signal is the posterior mean.

Z. Yang, L. Xie and C. Zhang, "Off-grid direction of arrival estimation using sparse Bayesian inference",
IEEE Transactions on Signal Processing 61(1), 2013.
"""

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, at_unit_power, wrap
from linespec.numerics.dictionary import Dictionary, peaks

from .offsets import best_offsets
from .posterior import Columns, Posterior

DISPLAY = "OGSBI"
ORIGIN = "published"
REFERENCES = ("yang2013",)
EVIDENCE = "authors"
MAX_LENGTH = 1024
RHO = 0.01  # the rate of the prior on the variances
VAGUE = 1e-4  # the shape and the rate of the Gamma prior on the noise's precision
FIRST_NOISE = 0.01  # the noise variance at the start, as a share of the samples' variance
QUIET = 1e-8  # the least that it starts at, on samples of unit power: a constant has no variance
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
