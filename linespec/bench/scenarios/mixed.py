"""Lines with any mix of decay, outliers, uneven sampling, coloured noise and few bits."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Interval

from linespec.contract import Count, NonNegative, Positive
from linespec.lines import atoms
from linespec.problem import Problem

from . import _amplitudes, _noise, _sampling
from ._frequencies import separated


def draw(
    rng: np.random.Generator,
    *,
    N: Count,
    K: Annotated[int, Ge(0)],
    M: Count,
    snr_db: Annotated[float, Ge(-300)] = np.inf,
    magnitudes: _amplitudes.Magnitudes = "normal",
    range_db: Annotated[float, Interval(ge=0, le=300)] = 0.0,
    pair: Annotated[float, Interval(gt=0, le=0.5)] | None = None,
    decay_time: Positive | None = None,
    decay_ratio: Annotated[float, Interval(ge=1, le=1e6)] = 1.0,
    sampling: _sampling.Sampling = "random",
    correlation: Annotated[float, Interval(gt=-1, lt=1)] = 0.0,
    bits: Annotated[int, Interval(ge=1, le=32)] | None = None,
    outliers: Annotated[int, Ge(0)] = 0,
    outlier_size: Annotated[float, Interval(gt=0, le=1e12)] = 5.0,
    min_separation: NonNegative = 0.0,
    order_error: int = 0,
    noise_factor: Annotated[float, Interval(gt=0, le=1e12)] | None = None,
) -> Problem:
    """Draw one trial. The frequencies and the phases are uniform.

    Each effect has its own random stream, so trials that differ in one keyword share everything else.

    Parameters
    ----------
    rng
        The source of all randomness.
    N, K, M
        The length, the number of lines and the number of samples. With K = 0 there is only noise, whose
        level is relative to a signal power of 1.
    snr_db
        The mean power of the N clean samples over the variance of the complex noise.
    magnitudes
        "normal": those of complex normal amplitudes. "equal": all 1. "hankel": 1 + 10^(U/2), with U uniform
        on [0, 1].
    range_db
        The dynamic range: the lines are weakened in even steps of decibels, the last one by this much.
    pair
        The distance of the second line from the first, in cycles per sample.
    decay_time
        The longest time, in samples, in which a line falls to 1/e.
    decay_ratio
        The longest decay time over the shortest. Each line's is uniform between the two.
    sampling
        At random; the first and the last M/2; with Poisson gaps; or the multiples of p and p + 1.
    correlation
        Between neighbouring noise samples of the whole record. The noise is an AR(1) process.
    bits
        The resolution of the converter, for each of the real and imaginary parts.
    outliers
        The number of samples that then get a gross error of uniform phase. It does not count as noise.
    outlier_size
        The magnitude of that error over the mean magnitude of the N clean samples.
    min_separation
        The least distance between any two lines, in Fourier bins of 2 pi / N.
    order_error
        A method that needs the model order is told K plus this.
    noise_factor
        A method that needs the noise variance is told the true one times this.
    """
    faults = {
        f"M = {M} is more than N = {N}": M > N,
        f"K = {K} is more than N / 2 = {N / 2:g}": 2 * K > N,
        f"{outliers} outliers are more than M = {M}": outliers > M,
        f"a pair takes two lines, but K = {K}": pair is not None and K < 2,
        "K = 0 leaves only noise, so it needs a finite snr_db": not K and snr_db == np.inf,
        "correlation is that of the noise, so it needs a finite snr_db": correlation and snr_db == np.inf,
        "decay_ratio needs a decay_time": decay_ratio > 1 and decay_time is None,
        f"K = {K} lines that far apart do not fit in N = {N} bins": K * min_separation > N,
        "pair and min_separation contradict each other": pair is not None and min_separation,
        f"K + order_error = {K + order_error} must be from 1 to N / 2 = {N / 2:g}": (
            order_error and not 1 <= K + order_error <= N / 2
        ),
    }
    for message, found in faults.items():
        if found:
            raise ValueError(message)
    for_lines, for_amplitudes, for_positions, for_noise, for_outliers = rng.spawn(5)

    omegas, dampings = for_lines.uniform(0, 2 * np.pi, K), np.zeros(K)
    if min_separation and K:
        omegas = separated(omegas, N, min_separation)
    if pair is not None:
        omegas[1] = (omegas[0] + 2 * np.pi * pair) % (2 * np.pi)
    if decay_time is not None:
        dampings = 1 / (decay_time * for_lines.uniform(1 / decay_ratio, 1, K))
    amplitudes = _amplitudes.amplitudes(for_amplitudes, K, magnitudes, range_db)
    signal = atoms(np.arange(N), omegas, dampings) @ amplitudes
    level = abs(signal) if K else np.ones(1)

    indices = _sampling.positions(for_positions, N, M, sampling)
    variance = float(np.mean(level**2) * 10 ** (-snr_db / 10))
    values = signal[indices] + np.sqrt(variance) * _noise.coloured(for_noise, N, correlation)[indices]
    if bits is not None:
        values, rounding = _noise.quantised(values, bits)
        variance += rounding
    corrupted, errors = for_outliers.permutation(M), _amplitudes.phases(for_outliers, M)
    values[corrupted[:outliers]] += outlier_size * level.mean() * errors[:outliers]

    return Problem(
        signal=signal,
        indices=indices,
        values=values,
        omegas=omegas,
        # The Cramér-Rao bound would use the wrong noise variance. Without amplitudes it stays blank.
        amplitudes=amplitudes if noise_factor is None else None,
        dampings=None if decay_time is None else dampings,
        noise_variance=variance * (noise_factor or 1),
        order=K + order_error,
    )
