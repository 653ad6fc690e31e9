"""Newtonised orthogonal matching pursuit, step for step as its public code runs it.

While some Fourier frequency explains more of the residual than noise would: add the best atom of an
oversampled grid, refine it by a Newton step, refine all the lines in turn for three rounds, and refit their
gains by least squares.

B. Mamandipoor, D. Ramasamy and U. Madhow, "Newtonized orthogonal matching pursuit: frequency estimation
over the continuum", IEEE Transactions on Signal Processing 64(19), 2016.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Lt

from linespec import lines
from linespec.contract import Count, Estimate, at_unit_power, wrap
from linespec.methods.nomp import Pursuit
from linespec.methods.nomp import refine_each_as_published as refine_each
from linespec.numerics.dictionary import Dictionary

DISPLAY = "NOMP"
ORIGIN = "published"
REFERENCES = ("mamandipoor2016",)
EVIDENCE = "authors"
MAX_LENGTH = 65_536
EXACT = 1e-8  # the noise variance assumed for noiseless samples of unit power


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    oversampling: Count = 4,
    rounds: Count = 3,
    false_alarm: Annotated[float, Gt(0), Lt(1)] = 0.01,
    max_lines: Count = 128,
    seed: Annotated[int, Ge(0)] = 0,
) -> Estimate:
    """Add lines until noise alone would explain the residual's peak with probability `false_alarm`.

    Where the error is not convex in a frequency, the step has a random length, drawn from `seed`.
    """
    rng = np.random.default_rng(seed)
    grid = Dictionary(indices, length, oversampling, exact=True)
    threshold = max(noise_variance, EXACT) * (np.log(length) - np.log(-np.log1p(-false_alarm)))
    found = Pursuit(values, indices - (length - 1) / 2)
    quarter_bin = np.pi / (2 * length)

    while True:
        energies = abs(grid.correlate(found.residual[0])) ** 2 / len(values)
        converged = energies[::oversampling].max() < threshold
        if converged or len(found) == min(max_lines, found.capacity):
            break

        found.add(grid.spacing * int(energies.argmax()))
        refine_each(*found.arrays(first=-1), quarter_bin * rng.random(1))
        for strides in quarter_bin * rng.random((rounds, len(found))):
            refine_each(*found.arrays(), strides)
        found.refit()

    omegas = wrap(found.omegas[:, 0])
    return lines.from_omegas(values, indices, length, omegas, converged=converged, iterations=len(omegas))
