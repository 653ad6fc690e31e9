"""Sampling patterns: M distinct positions out of N, in ascending order."""

from typing import Literal

import numpy as np

Sampling = Literal["random", "gap", "poisson-gap", "coprime"]

BISECTIONS = 50  # steps of the search for the scale of Poisson gaps; enough for double precision


def positions(rng: np.random.Generator, N: int, M: int, sampling: Sampling) -> np.ndarray:
    """The indices (M,) of the samples."""
    if sampling == "gap":
        return np.r_[: M - M // 2, N - M // 2 : N]
    if sampling == "poisson-gap":
        return poisson_gap(rng, N, M)
    if sampling == "coprime":
        return coprime(N, M)
    return np.sort(rng.permutation(N)[:M])


def poisson_gap(rng: np.random.Generator, N: int, M: int) -> np.ndarray:
    """Poisson-gap sampling, as in NMR: dense at the start, where a decaying signal is strong.

    After the sample at position n, a Poisson number of positions is skipped, of mean scale * sin(pi n / 2N).
    The scale is chosen so that M samples are expected, and each n is taken at its expected value. Poisson
    numbers with a given sum are multinomial, so a single draw gives exactly M samples.
    """
    weights = np.sin(np.pi / 2 * (np.arange(N) + 0.5) / N)
    low, high = 0.0, float(N) ** 2
    for _ in range(BISECTIONS):
        scale = (low + high) / 2
        expected = np.cumsum(1 / (1 + scale * weights))  # the expected number of samples up to each position
        low, high = (scale, high) if expected[-1] > M else (low, scale)
    means = np.interp(np.arange(M) + 0.5, expected, weights)
    skips = rng.multinomial(N - M, means / means.sum())
    return np.arange(M) + np.cumsum(skips) - skips


def coprime(N: int, M: int) -> np.ndarray:
    """The first M multiples of p or of p + 1, for the largest p that has M of them below N."""
    steps, last = np.arange(2, N + 2), N - 1
    counts = 1 + last // steps + last // (steps + 1) - last // (steps * (steps + 1))
    if counts[0] < M:
        raise ValueError(f"coprime sampling has at most {counts[0]} of N = {N} samples, fewer than M = {M}")
    p = steps[counts >= M][-1]
    return np.union1d(np.arange(0, N, p), np.arange(0, N, p + 1))[:M]
