"""K undamped lines in several channels, which share the frequencies and the M sampled positions of N."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Interval

from linespec.contract import Count, NonNegative
from linespec.problem import Problem

from . import _arrays


def draw(
    rng: np.random.Generator,
    *,
    N: Count,
    K: Count,
    M: Count,
    channels: Count,
    snr_db: Annotated[float, Ge(-300)] = np.inf,
    min_separation: NonNegative = 0.0,
    spread: Annotated[float, Interval(ge=0, le=100)] | None = None,
) -> Problem:
    """The frequencies are uniform, and the amplitudes independent and complex normal.

    With `spread`, their magnitudes are normal instead, of mean 1 and that deviation. `min_separation` is in
    Fourier bins, 2 pi / N. More channels leave the lines, positions and first channels as they are.
    """
    _arrays.check_sizes(N, channels, K, M)
    for_omegas, for_amplitudes, for_magnitudes, for_samples = rng.spawn(4)

    omegas = _arrays.omegas(for_omegas, N, K, min_separation)
    amplitudes = _arrays.complex_normal(for_amplitudes, K, channels)
    if spread is not None:
        amplitudes *= for_magnitudes.normal(1, spread, (channels, K)).T / abs(amplitudes)
    return _arrays.observed(for_samples, N, omegas, amplitudes, M, snr_db)
