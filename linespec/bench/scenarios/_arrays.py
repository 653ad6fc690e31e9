"""What the scenarios with several channels or dimensions share."""

import math

import numpy as np

from linespec import lines
from linespec.contract import Length, shape_of
from linespec.problem import Problem

MAX_ENTRIES = 10_000_000  # of a signal, as for any problem
MAX_ATOMS = 100_000_000  # places times lines, which is 1.6 GB
ATTEMPTS = 1000  # draws of one frequency, before the minimum separation is declared impossible


def check_sizes(length: Length, channels: int, K: int, M: int) -> None:
    places = math.prod(shape_of(length))
    if places * channels > MAX_ENTRIES or places * K > MAX_ATOMS:
        raise ValueError(
            f"{places:,} places are too many: the limits are {MAX_ENTRIES:,} for places times channels, "
            f"and {MAX_ATOMS:,} for places times lines"
        )
    if places < M:
        raise ValueError(f"M = {M} is more than the {places} places")
    identifiable = places * channels // (channels + 1)
    if identifiable < K:
        raise ValueError(f"K = {K} is more than the {identifiable} lines that the whole signal fixes")


def omegas(rng: np.random.Generator, length: Length, K: int, min_separation: float) -> np.ndarray:
    """Uniform omegas. Each is redrawn until, on some axis, it is `min_separation` bins from the others."""
    sides = np.array(shape_of(length))
    turns = rng.random((K, len(sides)))
    for k in range(1, K if min_separation else 0):
        for _ in range(ATTEMPTS):
            bins = abs((turns[:k] - turns[k] + 0.5) % 1 - 0.5) * sides
            if bins.max(axis=1).min() >= min_separation:
                break
            turns[k] = rng.random(len(sides))
        else:
            raise ValueError(f"there is no room for K = {K} lines that are {min_separation:g} bins apart")
    return 2 * np.pi * turns.reshape(K, *np.shape(length))


def complex_normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Complex normal numbers, drawn so that adding channels (the last axis) leaves the first ones alone."""
    return (rng.standard_normal((*shape[::-1], 2)) @ [1, 1j]).T / np.sqrt(2)


def observed(
    rng: np.random.Generator,
    length: Length,
    omegas: np.ndarray,
    amplitudes: np.ndarray,
    M: int,
    snr_db: float,
) -> Problem:
    """Sample these lines at M random positions, in white noise. The SNR refers to all entries' mean power."""
    signal, places = lines.evaluate(length, omegas, amplitudes), lines.places(length)
    seen = np.sort(rng.permutation(len(places))[:M])
    values = signal.reshape(len(places), *amplitudes.shape[1:])[seen]

    variance = float(np.mean(abs(signal) ** 2) * 10 ** (-snr_db / 10))
    return Problem(
        signal=signal,
        indices=places[seen],
        values=values + np.sqrt(variance) * complex_normal(rng, *values.shape),
        omegas=omegas,
        amplitudes=amplitudes,
        noise_variance=variance,
    )
