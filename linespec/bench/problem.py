"""Seeded problems. One depends on the root seed and its own coordinates, and on nothing else."""

import hashlib
from dataclasses import dataclass

import numpy as np

from linespec.lines import atoms

TUNING_SEED = 1  # defaults are chosen on this seed; no study reports it


@dataclass(frozen=True, eq=False)
class Problem:
    """The samples that a method is given, the facts that it may ask for, and the truth that it never sees."""

    values: np.ndarray
    indices: np.ndarray
    order: int
    noise_variance: float
    signal: np.ndarray  # NaN where a real record has no sample
    omegas: np.ndarray | None  # None for a real record, which is scored on its hidden samples
    amplitudes: np.ndarray | None
    instance: str


def draw(
    seed: int,
    N: int,
    K: int,
    M: int,
    snr_db: float = np.inf,
    trial: int = 0,
    *,
    real_amplitudes: bool = False,
    min_separation: float = 0.0,
    separation: float | None = None,
) -> Problem:
    """K lines at uniform frequencies with normal amplitudes, seen at M of N places chosen at random.

    The SNR is the mean power of the N clean samples over the variance of the complex noise. It only scales
    the noise, so the points of an SNR sweep share their signals. `min_separation` keeps all lines that far
    apart; `separation` puts neighbours exactly that far apart, with equal magnitudes. Both are in Fourier
    bins, 2 pi / N.
    """
    rng = np.random.default_rng([seed, N, K, M, trial])
    omegas = rng.uniform(0, 2 * np.pi, K)
    amplitudes = _complex_normal(rng, K)
    indices = np.sort(rng.permutation(N)[:M])
    noise = _complex_normal(rng, M)

    if min_separation:  # uniform on a circle shortened by the K gaps, which are then put back
        gap, turn = 2 * np.pi * min_separation / N, omegas[0]
        shortened = np.sort((omegas - turn) % (2 * np.pi)) * (1 - K * min_separation / N)
        omegas = (turn + shortened + gap * np.arange(K)) % (2 * np.pi)
    if real_amplitudes:
        amplitudes = np.sqrt(2) * amplitudes.real + 0j
    if separation is not None:
        omegas = (omegas[0] + 2 * np.pi * separation / N * np.arange(K)) % (2 * np.pi)
        amplitudes = amplitudes / abs(amplitudes)

    signal = atoms(np.arange(N), omegas) @ amplitudes
    variance = float(np.mean(abs(signal) ** 2) * 10 ** (-snr_db / 10))
    values = signal[indices] + np.sqrt(variance) * noise
    instance = digest(np.array([N, snr_db]), omegas, amplitudes, indices, noise)
    return Problem(values, indices, K, variance, signal, omegas, amplitudes, instance)


def digest(*arrays: np.ndarray) -> str:
    """A hash in single precision, so that the last bits of a maths library do not change it."""
    return hashlib.sha256(np.concatenate(arrays).astype("<c8").tobytes()).hexdigest()[:16]


def _complex_normal(rng: np.random.Generator, size: int) -> np.ndarray:
    return (rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2)
