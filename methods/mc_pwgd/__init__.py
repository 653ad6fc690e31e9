"""Hankel matrix completion by accelerated projected Wirtinger gradient descent.

Minimise |L - H|^2 / 2 over matrices L of rank K and Hankel matrices H that hold the samples:

    L <- P_rank(L - step (L - G)),    H <- P_Hankel(G - step (G - L)),    G <- H + beta (H - previous H),

with FISTA's beta. P_rank projects on the strongest K of a slightly larger basis, which starts from the SVD of
the first matrix and then takes one step of subspace iteration and one sweep of Jacobi rotations each time.
`kernels` forms the matrices, and `factored`, for a long signal, does not.

After Cai, Liu and Xu (2015), whose text could not be had: the place of the momentum is unverified.
"""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Le

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics import hankel, lowrank

from . import factored, kernels, plain

DISPLAY = "MC-PWGD"
ORIGIN = "tuned"
REFERENCES = ("cai2015",)
MAX_LENGTH = 100_000

MAX_PLAIN_LENGTH = 1_024
SHORT = 3_072  # up to this length the matrices are formed
MAX_FACTORS = 2**21  # beyond it, the limit on order times length, which keeps a run under 1 GB
SPARES = 2  # without them the basis is slow to see a direction overtake its last, and recovers less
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
    solver: Literal["fast", "plain"] = "fast",
) -> Estimate:
    """Descend until a step changes the signal by less than `tol` of its norm."""
    if length > SHORT and order * length > MAX_FACTORS:
        most = MAX_FACTORS // length
        raise ValueError(f"order {order:,} is above the limit of {most:,} of 'mc-pwgd' at length {length:,}")
    start = hankel.zero_filled(values, indices, length)
    gaps = np.ones(length, bool)
    gaps[indices] = False
    if solver == "plain":
        if length > MAX_PLAIN_LENGTH:
            raise ValueError(
                f"length {length:,} is above the limit of {MAX_PLAIN_LENGTH:,} of solver='plain'"
            )
        signal, iterations, converged = plain.descend(start, gaps, order, step, momentum, tol, max_iter)
        return lines.from_signal(signal, order, converged=converged, iterations=iterations)
    if length > SHORT:
        signal, left, iterations, converged = factored.descend(
            start, gaps, order, SPARES, step, momentum, tol, max_iter
        )
        return lowrank.from_factor(signal, left, converged=converged, iterations=iterations)

    leading = np.linalg.svd(hankel.lift(start), full_matrices=False)[0][:, : order + SPARES]
    basis = real_basis(leading).astype(np.float32 if tol >= SINGLE_PRECISION_TOL else np.float64, order="C")
    parts = np.array([start.real, start.imag])
    iterations, converged = kernels.descend(
        parts, gaps, basis, int(order), float(step), bool(momentum), float(tol), int(max_iter)
    )
    return lines.from_signal(parts[0] + 1j * parts[1], order, converged=converged, iterations=iterations)


def real_basis(vectors: np.ndarray) -> np.ndarray:
    """Complex columns (R, K) in the layout of the kernels, (2K, 2R)."""
    pairs = np.stack([vectors.T, 1j * vectors.T], axis=1).reshape(-1, len(vectors))
    return np.hstack([pairs.real, pairs.imag])
