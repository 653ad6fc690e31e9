"""One line, with every other sample."""

import numpy as np

from linespec import Problem, lines


def draw(rng, *, N: int):
    omegas = rng.uniform(0, 3, 1)
    signal = lines.atoms(np.arange(N), omegas)[:, 0]
    indices = np.array([0, *range(1, N, 2)])
    return Problem(signal=signal, indices=indices, values=signal[indices], omegas=omegas, amplitudes=[1])
