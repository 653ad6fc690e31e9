"""The estimate of a method that fills gaps without a model of lines."""

from typing import Any

import numpy as np
from scipy import fft

from linespec import lines
from linespec.contract import Estimate
from linespec.numerics.dictionary import peaks, significant

OVERSAMPLING = 8  # of the periodogram
MAX_LINES = 32


def with_lines(signal: np.ndarray, values: np.ndarray, indices: np.ndarray, **details: Any) -> Estimate:
    """The filled `signal` (N,). Its lines are the peaks of its periodogram that the samples support."""
    size = OVERSAMPLING * len(signal)
    candidates = 2 * np.pi / size * peaks(abs(fft.ifft(signal, size)))[:MAX_LINES]
    omegas = significant(values, indices, candidates)
    return Estimate(signal, omegas, lines.fit_amplitudes(values, indices, omegas), **details)
