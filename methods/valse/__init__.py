"""Variational line spectral estimation: Bayesian frequencies, with the order and the noise learnt.

The model has N lines with uniform frequencies and Bernoulli-Gaussian weights, in white noise. Mean-field
updates raise a bound on the evidence: switch single lines on or off, re-estimate the noise and the prior,
and update each frequency's density. The signal is the posterior mean.

M.-A. Badiu, T. L. Hansen and B. H. Fleury, "Variational Bayesian inference of line spectra", IEEE
Transactions on Signal Processing 65(9), 2017.
"""

import numpy as np

from linespec.contract import Count, Estimate, Positive, at_unit_power, wrap

from .posterior import Posterior

DISPLAY = "VALSE (tuned)"
ORIGIN = "tuned"
REFERENCES = ("badiu2017",)
EVIDENCE = "description"
SEARCH = {"first_noise": (0.01, 1, "log"), "max_lines": [8, 16, 32, 64]}
MAX_LENGTH = 8192
TOLERANCE = 1e-6  # on the relative change of the fitted samples
STALLED = 0.01  # a line is added only once an update lowers the noise variance by less than this share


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
    most = min(max_lines, max(1, 2 * len(values) // 3))  # a line takes 3 of the 2M real measurements
    posterior = Posterior(values, indices, length, first_noise)
    while len(posterior.omegas) < most and posterior.activate():
        pass
    fitted, converged, iterations = np.zeros_like(values), False, 0
    while not converged and iterations < max_iter:
        iterations, noise = iterations + 1, posterior.noise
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
