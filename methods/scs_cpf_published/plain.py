"""The paper's method in the plain steps of the program BCPF_TC: `solver="plain"`. Read this one first.

The model and its updates are in `scs_cpf/plain.py`. This form takes real tensors too, so that a test can hold
it to that program's own output.
"""

from collections.abc import Callable
from math import log

import numpy as np
import tensorly as tl
from scipy.special import digamma, gammaln

from linespec.methods.scs_cpf.plain import PRIOR, PlainPosterior, check_size

FIRST_PRUNING, FIRST_STOP = 2, 6  # the first sweeps after which either can happen
TINY, TINY_COUNTS_AS = log(1e-300), log(1e-200)  # the program's guard on a determinant in the bound
HUGE = log(1e300)  # and its cap on the gamma function

Normal = Callable[[int, int], np.ndarray]  # draws a matrix of standard normal numbers


def bcpf(
    Y: np.ndarray, mask: np.ndarray, normal: Normal, init: str, max_iter: int, tol: float
) -> tuple[list[np.ndarray], list[float], bool]:
    """Fit a CP decomposition of unknown rank to an incomplete tensor: the paper's problem (15).

    Parameters
    ----------
    Y : (I, J, P) real or complex
        The tensor, with zeros where it is not observed.
    mask : (I, J, P) float
        1 where Y is observed, and 0 elsewhere.
    normal, init
        The random numbers and the kind of start: see `start`.
    max_iter, tol
        The most sweeps, and the relative change in the evidence bound that counts as none.

    Returns
    -------
    The factors A, B and C, each (rows, R); the evidence bound after each sweep; and whether it settled.
    """
    check_size(Y.shape, rank=max(Y.shape))
    scale, factors = start(Y, mask, normal, init)
    posterior = PlainPosterior(Y / scale, mask)
    posterior.start(factors)

    bounds: list[float] = []
    converged = False
    for sweep in range(1, max_iter + 1):
        posterior.sweep()
        posterior.precision = posterior.best_precision()
        bounds.append(evidence_bound(posterior))

        if sweep >= FIRST_PRUNING:
            energies = np.sum(abs(np.vstack(posterior.factors)) ** 2, axis=0)
            posterior.keep(survivors(energies, sum(Y.shape)))
        converged = posterior.rank == 0 or has_settled(bounds, tol)
        if converged:
            break
    A, B, C = posterior.factors
    return [A, B, scale * C], bounds, converged


def start(Y: np.ndarray, mask: np.ndarray, normal: Normal, init: str) -> tuple[float, list[np.ndarray]]:
    """The number to divide Y by, and the first factors, whose rank is the tensor's longest side.

    The factors are standard normal. With `init="ml"`, their first columns are U sqrt(S) of each unfolding.
    """
    # The zeros in the gaps count in the sum of squares, but not in its divisor. The mean is not removed.
    mean = Y.sum() / mask.sum()
    deviation = float(np.linalg.norm(Y - mean) / np.sqrt(mask.sum()))
    scale = (deviation if deviation > 1e-12 else 1.0) / Y.ndim  # a constant without gaps has no deviation

    factors = []
    for mode, rows in enumerate(Y.shape):
        leading = np.zeros((rows, 0))
        if init == "ml":
            filled = np.where(mask, Y, mean) / scale
            left, singular, _ = np.linalg.svd(tl.unfold(filled, mode), full_matrices=False)
            leading = left * np.sqrt(singular)
        factors.append(np.hstack([leading, normal(rows, max(Y.shape) - leading.shape[1])]))
    return scale, factors


def survivors(energies: np.ndarray, rows: int) -> np.ndarray:
    """Which components to keep: those whose means' squared norm, over all `rows`, is above rounding error."""
    return energies > rows * np.spacing(np.sqrt(energies.sum()))


def has_settled(bounds: list[float], tol: float) -> bool:
    """Whether the last sweep changed the evidence bound by less than `tol` of its value after sweep 2."""
    return len(bounds) >= FIRST_STOP and abs(bounds[-1] - bounds[-2]) < tol * abs(bounds[1])


def evidence_bound(posterior: PlainPosterior) -> float:
    """E[ln p(samples, unknowns)] - E[ln q(unknowns)], once all the precisions have been updated."""
    half, rows, observed = posterior.half, sum(posterior.shape), posterior.observed
    logs = np.linalg.slogdet(np.concatenate(posterior.covariances))[1]
    entropy = np.sum(np.where(logs < TINY, TINY_COUNTS_AS, logs) + posterior.rank)
    return float(
        half * (entropy - observed * np.log(np.pi / half))
        + _precision_terms(half * rows, half * posterior.squares())
        + _precision_terms(half * observed, half * observed * posterior.error)
    )


def _precision_terms(count: float, squares: np.ndarray | float) -> float:
    """The bound's terms in a precision: those of the normals that share it, its prior, and its entropy."""
    shape, rate = PRIOR + count, PRIOR + np.asarray(squares)
    mean, mean_log = shape / rate, digamma(shape) - np.log(rate)
    normals = count * mean_log - mean * squares
    prior = PRIOR * np.log(PRIOR) - gammaln(PRIOR) + (PRIOR - 1) * mean_log - PRIOR * mean
    entropy = min(gammaln(shape), HUGE) - (shape - 1) * digamma(shape) - np.log(rate) + shape
    return float(np.sum(normals + prior + entropy))
