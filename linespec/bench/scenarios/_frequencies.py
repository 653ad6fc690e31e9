"""Frequencies with a minimum separation."""

import numpy as np


def separated(omegas: np.ndarray, N: int, min_separation: float) -> np.ndarray:
    """Move K uniform omegas so that all are `min_separation` Fourier bins apart, and otherwise still uniform.

    The circle is shortened by the K gaps, the omegas are scaled onto it, and the gaps are put back.
    """
    count, first = len(omegas), omegas[0]
    gap = 2 * np.pi * min_separation / N
    shortened = np.sort((omegas - first) % (2 * np.pi)) * (1 - count * min_separation / N)
    return (first + shortened + gap * np.arange(count)) % (2 * np.pi)
