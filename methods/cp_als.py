"""Alternating least squares on the paper's tensor at a given rank, by TensorLy's masked `parafac`.

Minimise |mask * (Y - [[A, B, C]])|^2 over K components. A sweep of `parafac` solves for each factor in turn,
with the gaps filled by the model. Plain ALS converges slowly, and often stalls with two components on one
sinusoid. So the sweeps have momentum, and they run in rounds. Each round restarts from a matrix-pencil
decomposition of the tensor as the last round filled it. The first rounds raise the rank to K.

J. Kossaifi, Y. Panagakis, A. Anandkumar and M. Pantic, "TensorLy: tensor learning in Python", J. Mach. Learn.
Res. 20(26), 2019.
"""

from functools import partial

import numpy as np
from tensorly.decomposition import parafac

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power, formerly
from linespec.numerics import cp, lowrank

DISPLAY = "CP-ALS (tuned)"
ORIGIN = "tuned"
REFERENCES = ("kossaifi2019",)
EVIDENCE = "description"
SEARCH = {"P": [2, 3, 4, 8], "max_iter": [60, 250, 500]}
MAX_LENGTH = 1_024  # each sweep forms a matrix of length^2 / 4 by K
STAGES = 6  # the rank rises to K in this many steps, so that the strong lines fill the gaps for the weak
ROUND_SWEEPS = 20  # the sweeps between two restarts. Below rank K there are half as many
STALL = 1e-4  # a round ends early once a sweep lowers the squared misfit by less than this share
PROGRESS = 0.9  # it stops when a round at rank K leaves more than this share of the squared misfit
RIDGE = 1e-9  # keeps the normal equations solvable when the samples hold fewer than K lines


@formerly(tolerance="tol", max_iterations="max_iter")
@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    max_iter: Count = 250,
    tol: Positive = 1e-5,
    L: Count | None = None,
    P: Count = 2,
) -> Estimate:
    """Complete the signal, until the relative misfit is below `tol` or stops falling.

    `L` and `P` are the tensor's columns and slices. By default the slices are as square as they can be.
    """
    folded = cp.Folded(values, indices, length, L, P)
    rows = len(folded.mask)
    if order > rows:
        raise ValueError(f"order {order} is above the {rows} rows that L = {L} and P = {P} leave the tensor")
    # Freeing a large block raises glibc's mmap threshold, so TensorLy's temporaries cause no page faults.
    np.empty(2**21)
    limit = lowrank.iteration_limit(max_iter, order, len(values))
    floor = tol**2 * len(folded.known)
    factors, iterations = folded.empty(), 0
    for rank in sorted({order * stage // STAGES for stage in range(STAGES)} - {0}):
        factors, sweeps = refit(folded, factors, rank, min(ROUND_SWEEPS, limit // STAGES) // 2, floor)
        iterations += sweeps
    misfit, converged = np.inf, False
    while not converged and iterations < limit:
        trial, sweeps = refit(folded, factors, order, min(ROUND_SWEEPS, limit - iterations), floor)
        last, misfit = misfit, folded.fill(trial)[1]
        factors = trial if misfit < last else factors
        converged, iterations = misfit <= floor or misfit > PROGRESS * last, iterations + sweeps
    return lines.from_signal(
        folded.signal(factors),
        order,
        converged=converged,
        iterations=iterations,
        decomposition=cp.decomposition(factors),
    )


def refit(
    folded: cp.Folded, factors: cp.Factors, rank: int, limit: int, floor: float
) -> tuple[cp.Factors, int]:
    """Run one round, and count its sweeps. It starts from the model plus its residual times N / M."""
    start = pencil_start(folded.fill(factors, 1 / folded.share)[0], rank)
    factors, _, sweeps = cp.descend(partial(sweep, folded), start, limit, STALL, floor)
    return factors, sweeps


def sweep(folded: cp.Folded, factors: cp.Factors) -> tuple[cp.Factors, float]:
    """One sweep of `parafac`, and the squared misfit before it."""
    filled, misfit = folded.fill(factors)
    found = parafac(
        filled, cp.rank(factors), n_iter_max=1, init=(None, factors), mask=folded.mask, l2_reg=RIDGE
    )
    return found.factors, misfit


def pencil_start(array: np.ndarray, rank: int) -> cp.Factors:
    """The decomposition of a full tensor of this rank, or a guess at it for any other.

    In the basis U of the leading columns, slice p is T_p = W diag(C[p]) B^T with A = U W. So the columns of W
    are eigenvectors of every T_p pinv(T_0).
    """
    basis = cp.leading_columns(array, rank)
    slices = basis.conj().T @ np.ascontiguousarray(array.transpose(2, 0, 1))
    ratios = slices @ np.linalg.pinv(slices[0])
    vectors = np.linalg.eig(ratios[:2].sum(axis=0))[1]
    inverse = np.linalg.pinv(vectors)
    return [basis @ vectors, (inverse @ slices[0]).T, np.einsum("prr->pr", inverse @ ratios @ vectors)]
