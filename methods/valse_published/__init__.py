"""Variational line spectral estimation, step for step as its public code runs it with heuristic 2.

There are L candidate lines exp(1j theta n) with Bernoulli-Gaussian weights, in white noise, where L ends at
the last sample. Each gets a von Mises density for its frequency at the start. A round then chooses the active
lines anew, re-estimates the noise and the prior, and updates the active lines' densities. The signal is the
posterior mean. `noise`, `power` and `activity` are nu, tau and rho in the paper.

M.-A. Badiu, T. L. Hansen and B. H. Fleury, "Variational Bayesian inference of line spectra", IEEE
Transactions on Signal Processing 65(9), 2017.
"""

import numpy as np
from scipy import linalg

from linespec.contract import Count, Estimate, NonNegative, at_unit_power, wrap
from linespec.methods.valse.posterior import QUIET

from .density import fit_density, update_densities
from .support import choose_support
from .von_mises import expected_atom

DISPLAY = "VALSE"
ORIGIN = "published"
REFERENCES = ("badiu2017",)
EVIDENCE = "authors"
MAX_LENGTH = 512


@at_unit_power
def estimate(
    values: np.ndarray, indices: np.ndarray, length: int, *, max_iter: Count = 2000, tol: NonNegative = 1e-6
) -> Estimate:
    values, samples, count = values.astype(complex), len(values), max(int(indices[-1]) + 1, 2)
    energy = np.vdot(values, values).real
    noise, power, activity = first_parameters(values, indices, count)
    atoms, signal = first_candidates(values, indices, length, count, noise, power)
    gram, matches = atoms.conj() @ atoms.T, atoms.conj() @ values  # J and h in the paper
    np.fill_diagonal(gram, samples)
    thetas, weights = np.zeros(0), np.zeros(0, complex)

    converged, iterations = False, 1  # the start counts as a round
    while not converged and iterations < max_iter:
        active, weights, covariance = choose_support(gram, matches, samples, noise, power, activity)
        if len(active):
            own = covariance[active[:, None], active]
            moments = np.outer(weights, weights.conj()) + own
            error = np.vdot(gram[active[:, None], active], moments) - 2 * np.vdot(matches[active], weights)
            noise, power = max((energy + error.real) / samples, QUIET), moments.trace().real / len(active)
        activity = min(max(len(active), 1), count - 1) / count

        # The public code takes each line's column of the covariance at its rank among the active lines.
        coupling = covariance[active, : len(active)]
        thetas, expected = update_densities(values, indices, length, atoms[active], weights, coupling, noise)
        atoms[active] = updated = expected[:, indices]
        gram[active] = rows = updated.conj() @ atoms.T
        gram[:, active], gram[active, active] = rows.conj().T, samples
        matches[active] = updated.conj() @ values

        previous, signal = signal[:count], weights @ expected
        change = np.linalg.norm(signal[:count] - previous)
        converged, iterations = bool(change < tol * np.linalg.norm(previous) or change == 0), iterations + 1

    return Estimate(signal, wrap(-thetas), weights, converged=converged, iterations=iterations)


def lag_sums(values: np.ndarray, indices: np.ndarray, count: int) -> np.ndarray:
    """The sums of y[n + t] conj(y[n]) for t = 0, ..., `count` - 1, with zeros in the gaps."""
    filled = np.zeros(count, complex)
    filled[indices] = values
    return np.correlate(filled, filled, "full")[count - 1 :]


def first_parameters(values: np.ndarray, indices: np.ndarray, count: int) -> tuple[float, float, float]:
    """The noise from the lowest quarter of the autocorrelation's eigenvalues, with half the lines active."""
    eigenvalues = linalg.eigvalsh(linalg.toeplitz(lag_sums(values, indices, count) / count))
    noise = max(eigenvalues[: max(count // 4, 1)].mean(), QUIET)
    power = max(np.mean(abs(values) ** 2) - noise, QUIET) / (count // 2)
    return noise, power, (count // 2) / count


def first_candidates(
    values: np.ndarray, indices: np.ndarray, length: int, count: int, noise: float, power: float
) -> tuple[np.ndarray, np.ndarray]:
    """The expected atoms (L, M), each from the residual of those before it, and the first half's signal."""
    samples, ridge = len(values), len(values) + noise / power
    atoms, signal = np.zeros((count, samples), complex), np.zeros(length, complex)
    remainder = np.eye(samples, dtype=complex)  # takes y to its residual: I - A (J + noise / power)^-1 A^H
    residual = values
    for k in range(count):
        eta = 2 * lag_sums(residual, indices, count) / (noise * ridge)
        lags = np.flatnonzero(eta[1:]) + 1
        atoms[k] = atom = expected_atom(*fit_density(eta[lags], lags), count)[indices]

        new = remainder @ atom
        remainder -= np.outer(new, new.conj() / (ridge - np.vdot(atom, atom - new).real))
        residual = remainder @ values
        if k + 1 == count // 2:
            signal[indices] = values - residual
    return atoms, signal
