"""White noise, coloured noise and quantisation."""

import itertools

import numpy as np


def complex_normal(rng: np.random.Generator, size: int) -> np.ndarray:
    """Circular white Gaussian noise of variance 1."""
    return (rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2)


def coloured(rng: np.random.Generator, length: int, correlation: float) -> np.ndarray:
    """Stationary AR(1) noise of variance 1: w[n] = c w[n - 1] + sqrt(1 - c^2) e[n], from w[0] = e[0]."""
    innovations = complex_normal(rng, length)
    innovations[1:] *= np.sqrt(1 - correlation**2)
    return np.array(
        list(itertools.accumulate(innovations.tolist(), lambda last, new: correlation * last + new))
    )


def quantised(values: np.ndarray, bits: int) -> tuple[np.ndarray, float]:
    """Round the real and imaginary parts to 2^bits even levels that just span them.

    Also returns the variance that this adds, if the error of each part is uniform over one step.
    """
    parts, half = values.view(float), 2 ** (bits - 1)
    step = abs(parts).max() / half
    levels = np.floor(parts / step).clip(-half, half - 1) + 0.5
    return (step * levels).view(complex), float(step**2 / 6)
