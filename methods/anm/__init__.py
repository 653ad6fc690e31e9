"""Atomic-norm minimisation: the semidefinite program for lines off the grid.

The atomic norm |x|_A is the least sum of magnitudes of lines that add up to x. It equals the least
(u_0 + t) / 2 with [[T, x], [x^H, t]] >= 0, where T is Hermitian Toeplitz with first column u.

    exact samples:  minimise |x|_A  subject to  x = y on the samples
    noisy samples:  minimise |y - x|^2 / 2 on the samples + tau |x|_A,  tau = sigma sqrt(M ln N)

The lines are those of T. After Tang, Bhaskar, Shah and Recht (2013) and Bhaskar, Tang and Recht (2013). The
published values of tau are larger: `weight` selects them.

With L channels, after Li and Chi (2016), x has L columns, t is L x L and counts by its trace, and a line's
magnitude is the norm of its L amplitudes.

`program` defines the problem in CVXPY. `plain` solves it in a few lines of NumPy, `interior_point` solves it
fast for a short signal, and `barrier` for a long one.
"""

from typing import Any, Literal

import numpy as np

from linespec import lines
from linespec.contract import Estimate, Positive, at_unit_power

from . import barrier, interior_point, plain, program, real_form, weights

DISPLAY = "ANM"
ORIGIN = "tuned"  # for its weight in noise; without noise it is the published program
EVIDENCE = "description"
REFERENCES = ("tang2013", "bhaskar2013", "yang2015", "li2016")
SEARCH = {"weight": (0.3, 3, "log"), "debias": [False, True]}
CHANNELS = True
MAX_LENGTH = 4_096
MAX_ENTRIES = 262_144

SHORT = 128  # up to this length dense matrices are the faster, and above it the Toeplitz structure
MAX_DENSE_LENGTH = 1_024  # of the solvers that form dense matrices at every length


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    solver: Literal["interior-point", "cvxpy", "plain"] = "interior-point",
    tol: Positive = 1e-6,
    debias: bool = False,
    weight: weights.Rule | Positive = "default",
) -> Estimate:
    """Complete the signal by minimising its atomic norm.

    Parameters
    ----------
    solver
        "cvxpy" gives the defining model to SCS, and "plain" is a short interior-point method in NumPy.
    tol
        The relative duality gap at which to stop, or SCS's tolerance.
    debias
        Refit the amplitudes to the samples by least squares, which undoes the shrinkage by tau.
    weight
        A published rule for tau, or a number that scales the default.
    """
    check_length(length, solver)
    channels = values[0].size
    tau = weights.tau(weight, noise_variance, len(values), length, channels)
    tau = min(tau, 2.0 * len(values) * channels**0.5)  # any tau above sum |y| <= M sqrt(L) gives x = 0

    # A unitary mix of the channels changes no norm, and one leaves at most M of them that are not zero.
    mix, rows = np.linalg.qr(values.T) if channels > len(values) else (None, values.T)
    solve = {
        "interior-point": interior_point.solve if length <= SHORT else barrier.solve,
        "cvxpy": program.solve_with_cvxpy,
        "plain": plain.solve,
    }[solver]
    signal, moments, objective, converged, iterations = solve(rows, indices, length, tau, tol)
    signal = (signal if mix is None else mix @ signal).T

    # A line adds about N times its magnitude to an eigenvalue of T; the solver's error adds about `tol`.
    omegas = real_form.omegas(moments, floor=np.sqrt(channels * np.clip(tol, 1e-10, 1e-2)))
    details: dict[str, Any] = {"objective": objective, "converged": converged, "iterations": iterations}
    if debias:
        return lines.from_omegas(values, indices, length, omegas, **details)
    return Estimate(signal, omegas, lines.fit_amplitudes(signal, np.arange(length), omegas), **details)


def check_length(length: int, solver: str) -> None:
    """Refuse a length at which this solver would run out of memory."""
    if solver != "interior-point" and length > MAX_DENSE_LENGTH:
        raise ValueError(f"length {length:,} is above the limit of {MAX_DENSE_LENGTH:,} of solver={solver!r}")
