"""The weight tau of the atomic norm in noise.

Each rule estimates the largest correlation of the noise with any atom, in units of sigma sqrt(M).
"""

from typing import Literal

import numpy as np
from scipy import special

Rule = Literal["default", "astlinespec", "yang-xie", "fast-ast"]


def tau(weight: Rule | float, noise_variance: float, samples: int, length: int, channels: int = 1) -> float:
    """By a named rule, or as a multiple of the default, which in one channel is sigma sqrt(M ln N)."""
    rule, scale = (weight, 1.0) if isinstance(weight, str) else ("default", weight)
    level = np.log(length) if rule == "default" else published(rule, length) ** 2
    if channels > 1:  # keep the false-alarm probability: the noise's energy is now Gamma(channels)
        level = special.gammainccinv(channels, np.exp(-level))
    return scale * float(np.sqrt(noise_variance * samples * level))


def published(rule: str, length: int) -> float:
    """tau / (sigma sqrt(M)). The rules for complete data have N where this has M."""
    log = np.log(max(length, 2))  # the rules take ln ln N
    if rule == "yang-xie":
        # The least of p / (p - 1) sqrt(level(p)) over p > 1 has p = 2 level(p) + 1. Each pass gains a factor
        # of p / 2 > 5, so 25 of them reach rounding.
        p = 3.0
        for _ in range(25):
            level = log + np.log(np.pi * p) + 1
            p = 2 * level + 1
        return p / (p - 1) * np.sqrt(level)
    astlinespec = np.sqrt(log + np.log(4 * np.pi * log))
    return astlinespec if rule == "astlinespec" else (1 + 1 / log) * astlinespec
