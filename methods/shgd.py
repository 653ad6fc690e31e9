"""Symmetric Hankel projected gradient descent (SHGD), step for step as its authors' code runs it.

A square Hankel matrix is symmetric, so its rank-K model is Z Z^T, with one factor and a plain transpose. With
p = M / N, start from the rank-K part of Hankel(y / p), whose largest singular value is s, and repeat

    x = the means of the antidiagonals of Z Z^T,    z = x, with (y - x) / p added on the samples,
    Z <- Z - (step / s) (Z Z^T - Hankel(z)) conj(Z),

and shorten each row of Z that is longer than a bound. An even length gets one more, unobserved, sample.

J. Li, W. Cui and X. Zhang, "Projected gradient descent for spectral compressed sensing via symmetric Hankel
factorization", IEEE Trans. Signal Process., 2024. The settings are those of the authors' demo.
"""

import numpy as np

from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods.pgd_published import transform
from linespec.numerics import hankel, lowrank

DISPLAY = "SHGD"
ORIGIN = "published"
REFERENCES = ("li2024",)
EVIDENCE = "authors"
SEARCH = {"step": (0.1, 1.5, "log"), "line_search": [False, True], "max_iter": [60, 600, 3000]}
MAX_LENGTH = 100_000

DIVERGED = 100.0  # it gives up when a step changes the signal by this many times its norm
TRIAL_STEPS = 1.5 * 0.75 ** np.arange(6)  # of the line search
DECREASE = 0.1  # the line search wants this share of the decrease that the gradient predicts


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    step: Positive = 0.5,
    line_search: bool = False,
    max_iter: Count = 600,
    tol: Positive = 1e-9,
) -> Estimate:
    """Descend until a step changes the signal by less than `tol` of its norm.

    With `line_search`, each step is chosen by backtracking on the weighted misfit, and `step` is not used.
    """
    odd_length, gain = length | 1, length / len(indices)
    products, roots = lowrank.Products(odd_length), transform.roots_of_unity(odd_length)
    copies = products.copies

    def signal_of(factor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spectra = transform.forward(factor, roots)
        return transform.average(spectra, spectra, copies, roots), spectra

    def misfit(signal: np.ndarray) -> float:
        return gain * copies[indices] @ abs(signal[indices] - values) ** 2

    start = hankel.zero_filled(gain * values, indices, odd_length)
    left, singular, right = products.truncated_svd(start, order, exact=True)
    bound = np.sqrt(2 * singular[0]) * np.linalg.norm(left, axis=1).max()
    factor = np.ascontiguousarray(left * np.sqrt(singular * np.sum(left * right, axis=0).conj()))
    transform.clip_rows(factor, bound)
    signal, spectra = signal_of(factor)

    sizes = (TRIAL_STEPS if line_search else np.array([step])) / singular[0]
    change, iterations = tol, 0
    while tol <= change <= DIVERGED and iterations < max_iter:
        target = signal.copy()
        target[indices] += gain * (values - signal[indices])
        gradient = factor @ (factor.T @ factor.conj())
        gradient -= transform.correlate(target, spectra, roots, len(factor))
        last = signal
        for size in sizes:
            moved = factor - size * gradient
            signal, spectra = signal_of(moved)
            if line_search and misfit(signal) < misfit(last) - DECREASE * size * squared_norm(gradient):
                break

        # As in the authors' code, the signal is that of the factor before its rows are shortened.
        factor, iterations = moved, iterations + 1
        if transform.clip_rows(factor, bound):
            spectra = transform.forward(factor, roots)
        change = np.sqrt(squared_norm(signal - last) / max(squared_norm(last), 1e-100))
    factor = factor[: hankel.shape(length)[0]]
    return lowrank.from_factor(signal[:length], factor, converged=bool(change < tol), iterations=iterations)


def squared_norm(array: np.ndarray) -> float:
    return np.vdot(array, array).real
