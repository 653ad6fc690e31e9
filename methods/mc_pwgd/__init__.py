"""Hankel matrix completion by accelerated projected Wirtinger gradient descent.

Minimise |L - H|^2 / 2 over matrices L of rank K and Hankel matrices H that hold the samples:

    L <- P_rank(L - step (L - G)),    H <- P_Hankel(G - step (G - L)),    G <- H + beta (H - previous H),

with FISTA's beta. `plain` computes P_rank by an SVD. The fast solver projects on the strongest K vectors of a
slightly larger basis, which starts from the first SVD and then takes one step of subspace iteration and one
sweep of Jacobi rotations each time. `kernels` forms the matrices. For a long signal, `factored` does not.

After Cai, Liu and Xu (2015), whose text was not available: the place of the momentum is unverified.
"""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Le

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics import hankel, lowrank
from linespec.numerics.debias import debiased

from . import factored, kernels, plain

DISPLAY = "MC-PWGD"
ORIGIN = "tuned"
EVIDENCE = "third-party"  # without momentum
REFERENCES = ("cai2015",)
SEARCH = {"step": (0.5, 1.0), "momentum": [True, False], "debias": [False, True]}
MAX_LENGTH = 100_000

MAX_PLAIN_LENGTH = 1_024
SHORT = 3_072  # up to this length the matrices are formed
MAX_FACTORS = 2**21  # beyond it, the limit on order times length, which keeps a run under 1 GB
SPARES = 2  # vectors beyond K. Without them a growing direction enters late, and the success rate falls.
SINGLE_PRECISION_TOL = 1e-6  # a smaller change would be lost in the rounding of single precision


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    step: Annotated[Positive, Le(1)] = 0.9999,
    tol: Positive = 1e-6,
    max_iter: Count = 1000,
    momentum: bool = True,
    debias: bool = False,
    solver: Literal["fast", "plain"] = "fast",
) -> Estimate:
    """Fill the gaps so that the signal's Hankel matrix has the rank `order`.

    Parameters
    ----------
    step
        The step size of both updates.
    tol
        Stop when an iteration changes the signal by less than this share of its norm.
    max_iter
        The most iterations.
    momentum
        False sets beta to 0.
    debias
        Return the K lines, refitted to the samples by least squares. Otherwise the samples keep their noise.
    solver
        "plain" takes a full SVD in every iteration.
    """
    if solver == "plain" and length > MAX_PLAIN_LENGTH:
        raise ValueError(f"length {length:,} is above the limit of {MAX_PLAIN_LENGTH:,} of solver='plain'")
    if length > SHORT and order * length > MAX_FACTORS:
        most = MAX_FACTORS // length
        raise ValueError(f"order {order:,} is above the limit of {most:,} of 'mc-pwgd' at length {length:,}")
    start = hankel.zero_filled(values, indices, length)
    gaps = np.ones(length, bool)
    gaps[indices] = False

    settings = float(step), bool(momentum), float(tol), int(max_iter)  # one set of types, for one compilation
    if solver == "fast" and length > SHORT:
        signal, left, iterations, converged = factored.descend(start, gaps, order, SPARES, *settings)
        found = lowrank.from_factor(signal, left, converged=converged, iterations=iterations)
    else:
        descend = plain.descend if solver == "plain" else compiled_descend
        signal, iterations, converged = descend(start, gaps, int(order), *settings)
        found = lines.from_signal(signal, order, converged=converged, iterations=iterations)
    return debiased(found, values, indices) if debias else found


def compiled_descend(
    signal: np.ndarray, gaps: np.ndarray, order: int, step: float, momentum: bool, tol: float, max_iter: int
) -> tuple[np.ndarray, int, bool]:
    """`plain.descend` by the compiled kernels."""
    leading = np.linalg.svd(hankel.lift(signal), full_matrices=False)[0][:, : order + SPARES]
    basis = real_basis(leading).astype(np.float32 if tol >= SINGLE_PRECISION_TOL else np.float64, order="C")
    parts = np.array([signal.real, signal.imag])
    iterations, converged = kernels.descend(parts, gaps, basis, order, step, momentum, tol, max_iter)
    return parts[0] + 1j * parts[1], iterations, converged


def real_basis(vectors: np.ndarray) -> np.ndarray:
    """Complex columns (R, K) in the layout of the kernels, (2K, 2R)."""
    pairs = np.stack([vectors.T, 1j * vectors.T], axis=1).reshape(-1, len(vectors))
    return np.hstack([pairs.real, pairs.imag])
