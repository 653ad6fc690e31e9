"""Undamped lines, with a number of samples that grows with the length."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Interval

from linespec.contract import Count
from linespec.problem import Problem

from . import _amplitudes, mixed


def draw(
    rng: np.random.Generator,
    *,
    N: Count,
    K: Count,
    sampled: Annotated[float, Interval(gt=0, le=1)] = 0.1,
    min_M: Count = 1,
    snr_db: Annotated[float, Ge(-300)] = np.inf,
    magnitudes: _amplitudes.Magnitudes = "normal",
) -> Problem:
    """As `mixed`, with M the share `sampled` of N, or `min_M` if that is more."""
    return mixed.draw(rng, N=N, K=K, M=max(min_M, round(sampled * N)), snr_db=snr_db, magnitudes=magnitudes)
