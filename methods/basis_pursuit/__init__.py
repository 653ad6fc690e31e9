"""Basis pursuit: the smallest l1 norm on an oversampled Fourier grid.

Minimise |c|_1 subject to A c = y. With noise of variance sigma^2, minimise |y - A c|^2 / 2 + tau |c|_1,
where tau = weight sigma sqrt(M ln N). The signal is the sum of all the atoms. A line between grid points
shows on its neighbours, so each peak of |c| is reported as one line, at its grid point.

S. S. Chen, D. L. Donoho and M. A. Saunders, "Atomic decomposition by basis pursuit", SIAM Journal on
Scientific Computing 20(1), 1998.
"""

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics.debias import debiased
from linespec.numerics.dictionary import Dictionary, peaks

from .solver import solve

DISPLAY = "BP"
ORIGIN = "tuned"
REFERENCES = ("chen1998",)
EVIDENCE = "description"
SEARCH = {"weight": (0.05, 3, "log"), "oversampling": [4, 16, 64], "debias": [False, True]}
MAX_LENGTH = 2500
NEGLIGIBLE = 1e-3  # a peak below this, on samples of unit power, is not reported as a line


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    oversampling: Count = 64,
    weight: Positive = 0.6,
    debias: bool = False,
) -> Estimate:
    """Solve the program on a grid of `oversampling` points for each Fourier bin.

    With `debias`, the amplitudes of the peaks are fitted to the samples again, by least squares, and the
    signal is the sum of those lines alone. That undoes the shrinkage of the l1 penalty.
    """
    grid = Dictionary(indices, length, oversampling)
    tau = weight * np.sqrt(noise_variance * len(values) * np.log(max(length, 2)))
    coefficients, converged, iterations = solve(grid, values, tau)
    signal, magnitudes = grid.signal(coefficients), abs(coefficients)
    places = peaks(magnitudes)
    omegas = grid.spacing * places[magnitudes[places] > NEGLIGIBLE]
    objective = magnitudes.sum()
    if tau:
        objective = tau * objective + np.linalg.norm(values - signal[indices]) ** 2 / 2
    amplitudes = lines.fit_amplitudes(signal, np.arange(length), omegas)
    found = Estimate(
        signal, omegas, amplitudes, converged=converged, iterations=iterations, objective=float(objective)
    )
    return debiased(found, values, indices) if debias else found
