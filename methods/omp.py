"""Orthogonal matching pursuit on an oversampled Fourier grid.

Add the grid atom a that maximises |a^H r|, project the samples off all the atoms chosen to get the new
residual r, and stop when no atom explains more of r than noise would. Frequencies never leave the grid, so
a line between grid points is made of several atoms, and each is reported.

Y. C. Pati, R. Rezaiifar and P. S. Krishnaprasad, "Orthogonal matching pursuit: recursive function
approximation with applications to wavelet decomposition", Asilomar Conference, 1993.
"""

from typing import Annotated

import numpy as np
from annotated_types import Gt, Lt

from linespec import lines
from linespec.contract import Count, Estimate, at_unit_power
from linespec.numerics.dictionary import Dictionary, noise_peak

DISPLAY = "OMP"
ORIGIN = "tuned"
REFERENCES = ("pati1993",)
EVIDENCE = "description"
SEARCH = {"false_alarm": (1e-4, 0.9, "log"), "oversampling": [4, 16, 64, 128]}
MAX_LENGTH = 16_384
EXACT = 1e-12  # the noise variance assumed for noiseless samples of unit power


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    oversampling: Count = 128,
    false_alarm: Annotated[float, Gt(0), Lt(1)] = 0.01,
    max_lines: Count = 256,
) -> Estimate:
    """Add atoms until noise alone would explain the residual's peak with probability `false_alarm`.

    The grid has about `oversampling` points for each Fourier bin.
    """
    grid = Dictionary(indices, length, oversampling)
    threshold = max(noise_variance, EXACT) * noise_peak(length, false_alarm)
    basis = np.empty((min(len(values), max_lines), len(values)), complex)  # orthonormal rows
    omegas: list[float] = []
    residual = values
    omega, energy = grid.strongest(residual)
    while energy > threshold and len(omegas) < len(basis):
        chosen, direction = basis[: len(omegas)], np.exp(-1j * omega * indices)
        for _ in range(2):  # neighbouring atoms are too alike for one pass of Gram-Schmidt
            direction -= (chosen @ direction.conj()).conj() @ chosen
        direction /= np.linalg.norm(direction)
        residual = residual - np.vdot(direction, residual) * direction
        basis[len(omegas)] = direction
        omegas.append(omega)
        omega, energy = grid.strongest(residual)
    return lines.from_omegas(
        values, indices, length, np.array(omegas), converged=energy <= threshold, iterations=len(omegas)
    )
