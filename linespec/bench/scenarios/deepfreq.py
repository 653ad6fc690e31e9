"""DeepFreq's test signals: 1 to 10 lines in a cluster, in 50 consecutive samples."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from linespec.lines import atoms, distance
from linespec.problem import Problem

from ._amplitudes import phases
from ._noise import complex_normal

# The settings of github.com/sreyas-mohan/DeepFreq.
LENGTH, MOST_LINES = 50, 10
FLOOR = 0.1  # the least magnitude
SPREAD = 2 * np.pi * 0.05  # a step from one omega to the next is one bin, plus a normal of this deviation
BIN = 2 * np.pi / LENGTH


def draw(rng: np.random.Generator, *, snr_db: Annotated[float, Ge(-300)]) -> Problem:
    """The magnitudes are 0.1 + |normal|, and the noise is scaled so that each trial has exactly this SNR."""
    count = int(rng.integers(1, MOST_LINES + 1))
    omegas = _cluster(rng, count)
    amplitudes = (FLOOR + abs(rng.standard_normal(count))) * phases(rng, count)
    signal = atoms(np.arange(LENGTH), omegas) @ amplitudes

    variance = float(np.mean(abs(signal) ** 2) * 10 ** (-snr_db / 10))
    noise = complex_normal(rng, LENGTH)
    return Problem(
        signal=signal,
        indices=np.arange(LENGTH),
        values=signal + noise * np.sqrt(variance / np.mean(abs(noise) ** 2)),
        omegas=omegas,
        amplitudes=amplitudes,
        noise_variance=variance,
    )


def _cluster(rng: np.random.Generator, count: int) -> np.ndarray:
    """A random walk, in which a step is drawn again if it ends within a bin of any earlier line."""
    omegas = rng.uniform(0, 2 * np.pi, 1)
    while len(omegas) < count:
        step = rng.normal(0, SPREAD)
        candidate = (omegas[-1:] + step + np.sign(step) * BIN) % (2 * np.pi)
        if distance(omegas, candidate).min() >= BIN:
            omegas = np.append(omegas, candidate)
    return omegas
