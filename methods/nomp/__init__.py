"""Newtonised orthogonal matching pursuit: greedy detection, with every line refined off the grid.

While some atom of an oversampled grid explains more of the residual than noise would: add it, refine it by
a Newton step, refine all the lines in turn for some rounds, and refit their gains by least squares.
Channels share the frequencies and add their energies. In two dimensions a line takes a step along each axis.

B. Mamandipoor, D. Ramasamy and U. Madhow, "Newtonized orthogonal matching pursuit: frequency estimation
over the continuum", IEEE Transactions on Signal Processing 64(19), 2016.
"""

from typing import Annotated

import numpy as np
from annotated_types import Gt, Lt

from linespec import lines
from linespec.contract import Count, Estimate, Length, at_unit_power, wrap
from linespec.numerics.dictionary import Grid, noise_peak

from .kernels import refine_each
from .pursuit import Pursuit

DISPLAY = "NOMP (tuned)"
ORIGIN = "tuned"
REFERENCES = ("mamandipoor2016",)
EVIDENCE = "description"
SEARCH = {"false_alarm": (1e-4, 0.9, "log"), "oversampling": [2, 4, 8], "rounds": [3, 10, 100]}
CHANNELS = True
DIMENSIONS = 2
MAX_LENGTH = 1_048_576
MAX_ENTRIES = 262_144

EXACT = 1e-10  # the noise variance that stands for none, on samples of unit power
STALLED = 1e-3  # refinement ends when a round removes less than this share of the error


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: Length,
    *,
    noise_variance: float,
    oversampling: Count = 4,
    rounds: Count = 100,
    false_alarm: Annotated[float, Gt(0), Lt(1)] = 0.01,
    max_lines: Count = 64,
) -> Estimate:
    grid, channels = Grid(indices, length, oversampling), values[0].size
    if isinstance(length, tuple) or channels > 1:
        level = grid.noise_peak(channels, false_alarm)
    else:  # the published rule, which counts only the Fourier frequencies
        level = noise_peak(length, false_alarm)
    threshold = max(noise_variance, EXACT) * level

    # About the centre of the samples, a line's phase and frequency are uncoupled.
    found = Pursuit(values, indices - indices.mean(axis=0))
    omega, energy = grid.peak(values)
    while energy > threshold and len(found) < min(max_lines, found.capacity):
        found.add(omega)
        refine_each(*found.arrays(first=-1))
        arrays, error = found.arrays(), found.error()
        for _ in range(rounds):
            refine_each(*arrays)
            before, error = error, found.error()
            if error >= (1 - STALLED) * before:
                break
        found.refit()
        omega, energy = grid.peak(found.residual.T)

    omegas = wrap(found.omegas.reshape(len(found), *indices.shape[1:]))
    return lines.from_omegas(
        values, indices, length, omegas, converged=energy <= threshold, iterations=len(omegas)
    )
