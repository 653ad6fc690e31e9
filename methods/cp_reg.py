"""Rank-regularised CP completion of the paper's tensor.

Minimise |mask * (Y - [[A, B, C]])|^2 + mu (|A|^2 + |B|^2 + |C|^2). With balanced factors, a component of
norm w is penalised by 3 mu w^(2/3), so weak components vanish and the rank need not be given. Here mu falls
in stages. Each stage first adds the components of the residual that are strong enough to survive the penalty.

J. A. Bazerque, G. Mateos and G. B. Giannakis, "Rank regularization and Bayesian inference for tensor
completion and extrapolation", IEEE Trans. Signal Process. 61(22), 2013.
"""

from functools import partial

import numpy as np
from scipy.linalg import khatri_rao

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics import cp, lowrank
from linespec.numerics.debias import debiased

DISPLAY = "Regularised CP (tuned)"
ORIGIN = "tuned"
REFERENCES = ("bazerque2013",)
EVIDENCE = "description"
SEARCH = {"strength": (0.3, 4, "log"), "P": [2, 3, 4, 8], "debias": [False, True]}
MAX_LENGTH = 1_024  # each sweep forms the whole tensor, of length^2 / 2 entries
FAINTEST = 5e-5  # the weakest line sought in exact samples of unit power
SHRINK = 0.7  # each stage multiplies the level, the norm that a component needs to survive, by this
STAGE_SWEEPS = 15  # a stage need only give the next one a start
FINAL_SWEEPS = 100  # at the last level
STALL = 1e-6  # a descent has converged once a sweep lowers the cost by less than this share
GAIN = 1.3  # over-relaxation of a sweep. With momentum it is stable up to 4/3


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    strength: Positive = 1.3,
    L: Count | None = None,
    P: Count = 2,
    debias: bool = False,
) -> Estimate:
    """Complete the signal with the lines whose amplitude is above `strength` sigma sqrt(ln N / M).

    `L` and `P` are the tensor's columns and slices. With `debias`, the signal is the sum of the lines found,
    with amplitudes fitted to the samples again.
    """
    folded = cp.Folded(values, indices, length, L, P)
    faintest = max(strength * np.sqrt(noise_variance * np.log(length) / len(values)), FAINTEST)
    final = faintest * np.sqrt(folded.mask.size)
    factors, iterations = folded.empty(), 0
    level = cp.weights(missed(folded, factors, 1))[0]
    growing, sparse = True, True
    while sparse and (growing or level > final):
        rank = cp.rank(factors)
        # Add at least 2 components, which a real tone needs, and more on a longer record.
        new = missed(folded, factors, 2 + len(values) // 32)
        level = max(final, min(SHRINK * level, 2 * cp.weights(new).max()))  # skip empty levels
        factors = [np.hstack(pair) for pair in zip(factors, cp.above(new, level), strict=True)]
        factors, converged, sweeps = fit(folded, factors, level, STAGE_SWEEPS)
        # Beyond M / 2 components, any samples can be fitted.
        growing, sparse = cp.rank(factors) > rank, 2 * cp.rank(factors) <= len(values)
        iterations += sweeps
    if sparse:
        factors, converged, sweeps = fit(folded, factors, level, FINAL_SWEEPS)
        iterations += sweeps
    signal = folded.signal(factors)
    found = lines.from_signal(
        signal,
        min(cp.rank(factors), lowrank.numerical_rank(signal, noise_variance, len(values))),
        converged=converged and sparse,
        iterations=iterations,
        decomposition=cp.decomposition(factors),
    )
    return debiased(found, values, indices) if debias else found


def missed(folded: cp.Folded, factors: cp.Factors, count: int) -> cp.Factors:
    """Up to `count` rank-one terms that explain much of the residual, scaled up for the gaps.

    Real data would keep every factor real, where a tone needs two complex terms. So each leading column is
    mixed with j times its own shift, which only scales a complex line.
    """
    residual = (folded.fill(factors)[0] - cp.compose(factors)) / folded.share
    A = cp.leading_columns(residual, count)
    A = A + 0.5j * np.roll(A, 1, axis=0)
    A /= np.linalg.norm(A, axis=0)
    B, singular, C = np.linalg.svd(np.tensordot(A.conj(), residual, (0, 0)), full_matrices=False)
    return [A * singular[:, 0], B[:, :, 0].T, C[:, 0].T]


def fit(folded: cp.Folded, factors: cp.Factors, level: float, limit: int) -> tuple[cp.Factors, bool, int]:
    """Descend at the mu at which a component of norm `level` just survives, and drop those that vanish.

    Fitting a norm w to a lone component of norm s costs (M / N) (s - w)^2 + 3 mu w^(2/3). That has a minimum
    at some w > s / 4 if s is above `level`, and none but w = 0 otherwise.
    """
    mu = 3 * folded.share * (level / 4) ** (4 / 3)
    factors, converged, sweeps = cp.descend(partial(sweep, folded, mu), factors, limit, STALL)
    # A surviving component stays above level / 4, so one at a tenth of that is on its way to 0.
    return cp.above(factors, level / 40), converged, sweeps


def sweep(folded: cp.Folded, mu: float, factors: cp.Factors) -> tuple[cp.Factors, float]:
    """Ridge regression of each factor in turn on the filled tensor, and the cost before it."""
    filled, misfit = folded.fill(factors, GAIN)
    cost = misfit + mu * sum(np.vdot(factor, factor).real for factor in factors)
    A, B, C = factors
    unfolded, ridge = filled.reshape(len(A), -1), GAIN * mu * np.eye(cp.rank(factors))
    gram_C = C.T @ C.conj()
    A = unfolded @ khatri_rao(B, C).conj() @ np.linalg.inv(B.T @ B.conj() * gram_C + ridge)
    gram_A = A.T @ A.conj()
    reduced = (unfolded.T @ A.conj()).reshape(len(B), *C.shape)
    B = np.einsum("lpr,pr->lr", reduced, C.conj()) @ np.linalg.inv(gram_A * gram_C + ridge)
    C = np.linalg.solve((B.T @ B.conj() * gram_A + ridge).T, np.einsum("lpr,lr->rp", reduced, B.conj())).T
    return [A, B, C], cost
