"""Variational line spectral estimation, step for step as its public code runs it with heuristic 2.

There are L candidate lines exp(1j theta n) with Bernoulli-Gaussian weights, in white noise, where L ends at
the last sample. Each gets a von Mises density for its frequency at the start. A round then chooses the active
lines anew, re-estimates the noise and the prior, and updates the active lines' densities. The signal is the
posterior mean. `noise`, `power` and `activity` are nu, tau and rho in the paper.

M.-A. Badiu, T. L. Hansen and B. H. Fleury, "Variational Bayesian inference of line spectra", IEEE
Transactions on Signal Processing 65(9), 2017.
"""

import numba
import numpy as np
from scipy import linalg

from linespec.contract import Count, Estimate, NonNegative, at_unit_power, wrap
from linespec.methods.valse import QUIET, line_gain

from .density import expected_atom, fit_density, update_densities

DISPLAY = "VALSE"
ORIGIN = "published"
REFERENCES = ("badiu2017",)
EVIDENCE = "authors"
MAX_LENGTH = 512

MOST_FLIPS = 10  # per candidate. Each flip raises the bound, so only rounding could make them cycle


@at_unit_power
def estimate(
    values: np.ndarray, indices: np.ndarray, length: int, *, max_iter: Count = 2000, tol: NonNegative = 1e-6
) -> Estimate:
    """Run rounds until the signal changes by less than `tol` of its norm."""
    values, samples = values.astype(complex), len(values)
    count = max(int(indices[-1]) + 1, 2)  # L, the number of candidate lines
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

        # As in the public code, the columns are indexed by position among the active lines. The paper's
        # formula would have `covariance[active][:, active]`.
        coupling = covariance[active, : len(active)]
        thetas, expected = update_densities(values, indices, length, atoms[active], weights, coupling, noise)
        atoms[active] = updated = expected[:, indices]
        gram[active] = rows = updated.conj() @ atoms.T
        gram[:, active], gram[active, active] = rows.conj().T, samples
        matches[active] = updated.conj() @ values

        previous, signal = signal[:count], weights @ expected
        change = np.linalg.norm(signal[:count] - previous)
        converged = bool(change < tol * np.linalg.norm(previous) or change == 0)
        iterations += 1

    return Estimate(signal, wrap(-thetas), weights, converged=converged, iterations=iterations)


def lag_sums(values: np.ndarray, indices: np.ndarray, count: int) -> np.ndarray:
    """The sums of y[n + t] conj(y[n]) for t = 0, ..., `count` - 1, with zeros in the gaps."""
    filled = np.zeros(count, complex)
    filled[indices] = values
    return np.correlate(filled, filled, "full")[count - 1 :]


def first_parameters(values: np.ndarray, indices: np.ndarray, count: int) -> tuple[float, float, float]:
    """The first noise, power and activity.

    The noise is the mean of the lowest quarter of the autocorrelation's eigenvalues, and half of the
    candidates are taken to be active.
    """
    eigenvalues = linalg.eigvalsh(linalg.toeplitz(lag_sums(values, indices, count) / count))
    noise = max(eigenvalues[: max(count // 4, 1)].mean(), QUIET)
    power = max(np.mean(abs(values) ** 2) - noise, QUIET) / (count // 2)
    return noise, power, (count // 2) / count


def first_candidates(
    values: np.ndarray, indices: np.ndarray, length: int, count: int, noise: float, power: float
) -> tuple[np.ndarray, np.ndarray]:
    """Fit each candidate to the residual of those before it.

    Returns their expected atoms, (L, M), and the signal of the first half of them, (N,).
    """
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


@numba.njit(cache=True, error_model="numpy")
def choose_support(
    gram: np.ndarray, matches: np.ndarray, samples: int, noise: float, power: float, activity: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Start with no line, and switch on or off the line that raises the bound most, until none does.

    Returns the active lines, ascending (K,); their weights w = C h / noise (K,); and a matrix (L, L) that
    holds C = noise (J + noise / power)^-1 at those lines. A line that is switched off leaves its last
    entries there, and the rest is zero.
    """
    count = len(matches)
    on, weights = np.zeros(count, np.bool_), np.zeros(count, np.complex128)
    covariance = np.zeros((count, count), np.complex128)

    # If it were switched on, a line's weight would have the mean rest / pivot and the variance noise / pivot.
    rests, pivots = matches.copy(), np.full(count, samples + noise / power)

    for _ in range(MOST_FLIPS * count):
        active = np.flatnonzero(on)
        best, k = 0.0, -1
        for line in range(count):
            gain = 0.0
            if on[line]:
                gain = -line_gain(squared(weights[line]), covariance[line, line].real, power, activity)
            elif len(active) < samples - 1:
                energy = squared(rests[line]) / pivots[line] ** 2
                gain = line_gain(energy, noise / pivots[line], power, activity)
            if gain > best:
                best, k = gain, line
        if k < 0:
            break

        # `column` is column k of C with line k on, over its diagonal entry `variance`.
        on[k] = not on[k]
        others = active[active != k]
        column = np.zeros(len(others), np.complex128)
        if on[k]:
            sign, weight, variance = 1, rests[k] / pivots[k], noise / pivots[k]
            for i, line in enumerate(others):
                for other in others:
                    column[i] -= covariance[line, other] * gram[k, other].conjugate()
                column[i] *= 1 / noise
                covariance[line, k] = variance * column[i]
                covariance[k, line] = variance * column[i].conjugate()
            weights[k], covariance[k, k] = weight, variance
        else:
            sign, weight, variance = -1, weights[k], covariance[k, k].real
            for i, line in enumerate(others):
                column[i] = covariance[line, k] / variance

        overlaps = gram[k].copy()  # of every atom with the part of atom k that the others leave
        for i, line in enumerate(others):
            weights[line] += sign * weight * column[i]
            for j, other in enumerate(others):
                covariance[line, other] += sign * variance * (column[i] * column[j].conjugate())
            add_multiple(overlaps, column[i].conjugate(), gram[line])
        for line in range(count):
            rests[line] -= sign * weight * overlaps[line].conjugate()
            pivots[line] -= sign * variance / noise * squared(overlaps[line])
        rests[k], pivots[k] = weight * noise / variance, noise / variance

    active = np.flatnonzero(on)
    return active, weights[active], covariance


@numba.njit(cache=True)
def squared(number: complex) -> float:
    return number.real**2 + number.imag**2


@numba.njit(cache=True, fastmath={"contract"})
def add_multiple(total: np.ndarray, factor: complex, vector: np.ndarray) -> None:
    for i in range(len(total)):
        total[i] += factor * vector[i]
