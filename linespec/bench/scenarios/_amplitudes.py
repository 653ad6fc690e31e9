"""The complex amplitudes of the lines. Their phases are always uniform."""

from typing import Literal

import numpy as np

from ._noise import complex_normal

Magnitudes = Literal["normal", "equal", "hankel"]


def phases(rng: np.random.Generator, count: int) -> np.ndarray:
    return np.exp(2j * np.pi * rng.random(count))


def amplitudes(rng: np.random.Generator, count: int, magnitudes: Magnitudes, range_db: float) -> np.ndarray:
    """Draw `count` amplitudes, and weaken them in even steps of decibels, the last one by `range_db`."""
    unit_phasors = phases(rng, count)
    if magnitudes == "normal":
        moduli = abs(complex_normal(rng, count))
    elif magnitudes == "hankel":  # the distribution used in the papers on Hankel matrix completion
        moduli = 1 + 10 ** (rng.random(count) / 2)
    else:
        moduli = np.ones(count)
    return unit_phasors * moduli * np.logspace(0, -range_db / 20, count)
