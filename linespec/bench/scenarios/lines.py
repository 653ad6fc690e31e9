"""The paper's signals: K undamped lines, sampled at M of N positions chosen at random."""

from typing import Annotated

import numpy as np
from annotated_types import Gt

from linespec.contract import Count, NonNegative, Positive
from linespec.lines import atoms
from linespec.problem import Problem

from ._frequencies import separated
from ._instance import digest
from ._noise import complex_normal


def draw(
    rng: np.random.Generator,
    *,
    N: Count,
    K: Count,
    M: Count,
    snr_db: Annotated[float, Gt(-np.inf)] = np.inf,
    separation: Positive | None = None,
    min_separation: NonNegative = 0.0,
    real_amplitudes: bool = False,
) -> Problem:
    """Draw one trial, with uniform frequencies and complex normal amplitudes.

    Parameters
    ----------
    rng
        The source of all randomness.
    N, K, M
        The length, the number of lines and the number of samples.
    snr_db
        The mean power of the N clean samples over the variance of the complex noise. It only scales the
        noise, so the points of an SNR sweep share their signals.
    separation
        Puts neighbouring lines exactly this many Fourier bins (2 pi / N) apart, with equal magnitudes.
    min_separation
        Keeps all lines at least this many bins apart.
    real_amplitudes
        Draws the amplitudes from a real normal distribution instead.
    """
    if M > N:
        raise ValueError(f"M = {M} is more than N = {N}")
    if 2 * K > N:
        raise ValueError(f"K = {K} is more than N / 2 = {N / 2:g}")
    if K * (separation or min_separation) > N:
        raise ValueError(f"K = {K} lines that far apart do not fit in N = {N} bins")

    omegas = rng.uniform(0, 2 * np.pi, K)
    amplitudes = complex_normal(rng, K)
    indices = np.sort(rng.permutation(N)[:M])
    noise = complex_normal(rng, M)

    if min_separation:
        omegas = separated(omegas, N, min_separation)
    if real_amplitudes:
        amplitudes = np.sqrt(2) * amplitudes.real + 0j
    if separation is not None:
        omegas = (omegas[0] + 2 * np.pi * separation / N * np.arange(K)) % (2 * np.pi)
        amplitudes = amplitudes / abs(amplitudes)

    signal = atoms(np.arange(N), omegas) @ amplitudes
    variance = float(np.mean(abs(signal) ** 2) * 10 ** (-snr_db / 10))
    return Problem(
        signal=signal,
        indices=indices,
        values=signal[indices] + np.sqrt(variance) * noise,
        omegas=omegas,
        amplitudes=amplitudes,
        noise_variance=variance,
        instance=digest(np.array([N, snr_db]), omegas, amplitudes, indices, noise),
    )
