"""Variational line spectral estimation: Bayesian frequencies, with the order and the noise learnt.

The model has N lines with uniform frequencies and Bernoulli-Gaussian weights, in white noise. Mean-field
updates raise a bound on the evidence: switch single lines on or off, re-estimate the noise and the prior,
and update each frequency's density. The signal is the posterior mean.

M.-A. Badiu, T. L. Hansen and B. H. Fleury, "Variational Bayesian inference of line spectra", IEEE
Transactions on Signal Processing 65(9), 2017.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from linespec.contract import Count, Estimate, Positive, at_unit_power, wrap
from linespec.numerics.dictionary import Dictionary

DISPLAY = "VALSE (tuned)"
ORIGIN = "tuned"
REFERENCES = ("badiu2017",)
EVIDENCE = "description"
SEARCH = {"first_noise": (0.01, 1, "log"), "max_lines": [8, 16, 32, 64]}
MAX_LENGTH = 8192
TOLERANCE = 1e-6  # on the relative change of the fitted samples
STALLED = 0.01  # a line is added only once an update lowers the noise variance by less than this share

OVERSAMPLING = 8  # of the grid on which a new line is looked for
QUIET = 1e-12  # the lowest noise variance, on samples of unit power


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    max_lines: Count = 64,
    max_iter: Count = 2000,
    first_noise: Positive = 0.3,
) -> Estimate:
    """Update until the fitted samples settle.

    `first_noise` is the noise variance at the start, as a share of the samples' power.
    """
    # A line has 3 real unknowns, and there are 2M real data.
    most = min(max_lines, max(1, 2 * len(values) // 3))
    posterior = Posterior(values, indices, length, first_noise)
    while len(posterior.omegas) < most and posterior.activate():
        pass
    fitted, converged, iterations = np.zeros_like(values), False, 0
    while not converged and iterations < max_iter:
        iterations += 1
        noise = posterior.noise
        posterior.update_parameters()
        posterior.update_frequencies()
        posterior.update_weights()
        while posterior.deactivate():
            pass
        stalled = posterior.noise > (1 - STALLED) * noise
        if stalled and len(posterior.omegas) < most:
            posterior.activate()
        previous, fitted = fitted, posterior.weights @ posterior.atoms
        converged = bool(
            stalled and np.linalg.norm(fitted - previous) <= TOLERANCE * np.linalg.norm(previous)
        )
    signal = posterior.weights @ posterior.expected_atoms(np.arange(length) - posterior.centre)
    amplitudes = posterior.weights * np.exp(1j * posterior.omegas * posterior.centre)
    return Estimate(signal, wrap(posterior.omegas), amplitudes, converged=converged, iterations=iterations)


class Posterior:
    """The active lines, each with a wrapped normal frequency, and their jointly normal weights.

    Attributes:
        omegas, variances: the mean and variance of each frequency, (K,).
        atoms: the expected atoms at the samples, (K, M).
        weights, covariance: the weights' mean (K,) and covariance (K, K), at the centre of the samples.
        noise, power, activity: the noise variance, a weight's prior variance, and the prior probability
            that one of the N possible lines is active. They are nu, tau and rho in the paper.
    """

    def __init__(self, values: np.ndarray, indices: np.ndarray, length: int, noise: float) -> None:
        self.values, self.centre = values.astype(complex), indices.mean()
        self.times = indices - self.centre
        self.grid = Dictionary(indices, length, OVERSAMPLING)
        self.omegas, self.variances = np.zeros(0), np.zeros(0)
        self.atoms = np.zeros((0, len(values)), complex)
        self.noise, self.power, self.activity = noise, 2 / length, 0.5
        self.update_weights()

    def expected_atoms(self, times: np.ndarray) -> np.ndarray:
        """E exp(-1j omega t) for each line, (K, len(times))."""
        return np.exp(-1j * np.outer(self.omegas, times) - np.outer(self.variances, times**2) / 2)

    def update_weights(self) -> None:
        """Set the weights' normal posterior, given the expected atoms."""
        self.gram = self.atoms.conj() @ self.atoms.T
        np.fill_diagonal(self.gram, len(self.values))  # the diagonal is E |a|^2, not |E a|^2
        inverse = np.linalg.inv(self.gram + self.noise / self.power * np.eye(len(self.gram)))
        self.weights, self.covariance = inverse @ (self.atoms.conj() @ self.values), self.noise * inverse

    def update_frequencies(self) -> None:
        """Update each frequency's density, given the weights and the other lines."""
        moments = np.outer(self.weights.conj(), self.weights) + self.covariance.conj()
        update_frequencies(
            self.values,
            self.times,
            self.omegas,
            self.variances,
            self.atoms,
            moments,
            self.weights,
            self.noise,
        )

    def update_parameters(self) -> None:
        """Set the noise variance and the prior to the values that maximise the bound."""
        samples, count = len(self.values), len(self.omegas)
        blur = samples - np.sum(abs(self.atoms) ** 2, axis=1)  # the variance of each atom
        error = np.linalg.norm(self.values - self.weights @ self.atoms) ** 2
        error += blur @ abs(self.weights) ** 2 + np.vdot(self.gram, self.covariance).real
        self.noise = max(error / samples, QUIET)
        self.activity = max(count, 1) / max(self.grid.length, count + 1, 2)
        if count:
            self.power = (np.linalg.norm(self.weights) ** 2 + self.covariance.trace().real) / count

    def gain(self, weight: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """What a line whose weight has this posterior adds to the bound, ln Z in the paper."""
        return line_gain(abs(weight) ** 2, abs(variance), self.power, self.activity)

    def activate(self) -> bool:
        """Add the line at the peak of the residual's periodogram, if that raises the bound."""
        residual = self.values - self.weights @ self.atoms
        omega, _ = self.grid.strongest(residual)
        precision = len(self.values) + self.noise / self.power

        # With its weight integrated out, the line has the log density |a^H r|^2 / (noise precision).
        terms = residual * np.exp(1j * omega * self.times)
        match, first, second = terms.sum(), terms @ self.times, terms @ self.times**2
        curvature = 2 * ((match.conjugate() * second).real - abs(first) ** 2) / (self.noise * precision)
        spread = 1 / curvature if curvature > 0 else 0.0
        atom = np.exp(-1j * omega * self.times - spread * self.times**2 / 2)

        overlap = self.atoms.conj() @ atom
        variance = self.noise / (precision - np.vdot(overlap, self.covariance @ overlap).real / self.noise)
        if not self.gain(variance / self.noise * np.vdot(atom, residual), variance) > 0:
            return False
        self.omegas, self.variances = np.append(self.omegas, omega), np.append(self.variances, spread)
        self.atoms = np.vstack([self.atoms, atom])
        self.update_weights()
        return True

    def deactivate(self) -> bool:
        """Remove the least useful line, if that raises the bound."""
        gains = self.gain(self.weights, self.covariance.diagonal())
        if not np.any(gains < 0):
            return False
        kept = np.arange(len(gains)) != gains.argmin()
        self.omegas, self.variances, self.atoms = self.omegas[kept], self.variances[kept], self.atoms[kept]
        self.update_weights()
        return True


@register_jitable
def line_gain(energy: Any, variance: Any, power: float, activity: float) -> Any:
    """What a line adds to the bound, if its weight has the posterior `variance` and |mean|^2 = `energy`."""
    return np.log(variance / power * (activity / (1 - activity))) + energy / variance


@numba.njit(cache=True)
def update_frequencies(
    values: np.ndarray,
    times: np.ndarray,
    omegas: np.ndarray,
    variances: np.ndarray,
    atoms: np.ndarray,
    moments: np.ndarray,
    weights: np.ndarray,
    noise: float,
) -> None:
    """Update each line's mean frequency, its variance and its expected atom in turn, in place.

    `atoms` is (K, M), and `moments` (K, K) holds E[conj(w_k) w_l]. Line k has the log density
    Re(eta^H a(omega)), where eta = 2 (conj(w_k) y - sum over l != k of moments[k, l] atoms[l]) / noise.
    One Newton step gives its mode, and the curvature its variance.
    """
    longest_step = 1 / max(times[-1] - times[0], 1.0)
    for k in range(len(omegas)):
        explained = np.dot(moments[k], atoms)
        slope, curvature = 0.0, 0.0
        for m, time in enumerate(times):
            eta = weights[k].conjugate() * values[m] - explained[m] + moments[k, k] * atoms[k, m]
            term = 2 / noise * eta * complex(np.cos(omegas[k] * time), np.sin(omegas[k] * time))
            slope -= time * term.imag
            curvature += time * time * term.real
        if curvature > 0:
            omegas[k] += min(max(slope / curvature, -longest_step), longest_step)
            variances[k] = 1 / curvature
        for m, time in enumerate(times):
            shrink = np.exp(-variances[k] * time * time / 2)
            atoms[k, m] = complex(shrink * np.cos(omegas[k] * time), -shrink * np.sin(omegas[k] * time))
