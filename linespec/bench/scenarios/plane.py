"""K undamped lines in two dimensions, sampled at M random positions of an N1 x N2 grid."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from linespec.contract import Count, NonNegative
from linespec.problem import Problem

from . import _arrays


def draw(
    rng: np.random.Generator,
    *,
    N1: Annotated[int, Ge(2)],
    N2: Annotated[int, Ge(2)],
    K: Count,
    M: Count,
    snr_db: Annotated[float, Ge(-300)] = np.inf,
    min_separation: NonNegative = 0.0,
) -> Problem:
    """The frequencies are uniform and the amplitudes complex normal.

    Any two lines are `min_separation` Fourier bins apart along at least one axis.
    """
    _arrays.check_sizes((N1, N2), 1, K, M)
    for_omegas, for_amplitudes, for_samples = rng.spawn(3)

    omegas = _arrays.omegas(for_omegas, (N1, N2), K, min_separation)
    amplitudes = _arrays.complex_normal(for_amplitudes, K)
    return _arrays.observed(for_samples, (N1, N2), omegas, amplitudes, M, snr_db)
