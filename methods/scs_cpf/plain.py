"""The Bayesian CP model and its updates, in TensorLy and NumPy: `solver="plain"`. Read this one first.

The paper fits its incomplete tensor Y, observed where O is 1, by the variational method of Zhao, Zhang and
Cichocki (2015):

    Y[i, j, p] = sum_r A[i, r] B[j, r] C[p, r] + noise,      noise ~ Normal(0, 1 / precision),
    A[i, r], B[j, r], C[p, r] ~ Normal(0, 1 / relevance[r]),    precision, relevance[r] ~ Gamma(PRIOR, PRIOR).

A component that the data do not need gets a large relevance, which shrinks it to zero in all three factors.
That takes the place of the l0 norm in the paper's problem (15). The posterior is approximated by independent
parts: a Gaussian with a full covariance for each row of a factor, and a Gamma for each precision.

`posterior.Posterior` computes the same updates with compiled kernels.
"""

import copy
from typing import Self

import numpy as np
import tensorly as tl
from tensorly import tenalg

PRIOR = 1e-6  # the shape and the rate of every Gamma prior: the published value, which is uninformative
MAX_MOMENTS = 2**23  # numbers in the largest array of a sweep


class PlainPosterior:
    """The approximate posterior. It starts with no component.

    Parameters
    ----------
    Y : (I, J, P) real or complex
        The tensor, with zeros where it is not observed.
    mask : (I, J, P) float
        The paper's O: 1 where Y is observed, and 0 elsewhere.

    Attributes
    ----------
    factors : three arrays (rows, R)
        The posterior means of A, B and C.
    moments : three arrays (rows, R, R)
        E[conj(row) row^T] of each of their rows.
    covariances : three arrays (rows, R, R)
        Of each of their rows, as the last sweep left them.
    relevance : (R,)
        The expected precision of each component's entries.
    precision : float
        The expected precision of the noise.
    error : float
        The expected squared error of an observed entry, after the last sweep.
    """

    def __init__(self, Y: np.ndarray, mask: np.ndarray) -> None:
        self.Y, self.mask, self.shape, self.observed = Y, mask, Y.shape, float(mask.sum())
        self.half = 0.5 if np.isrealobj(Y) else 1.0  # a complex normal counts as two real ones
        self.factors = [np.zeros((rows, 0), Y.dtype) for rows in Y.shape]
        self.moments = [np.zeros((rows, 0, 0), Y.dtype) for rows in Y.shape]
        self.covariances = list(self.moments)
        self.relevance, self.precision, self.error = np.zeros(0), 1.0, 1.0

    @property
    def rank(self) -> int:
        return len(self.relevance)

    def means(self) -> list[np.ndarray]:
        """The posterior means of A, B and C, each (rows, R)."""
        return list(self.factors)

    def sweep(self, step: float = 1.0) -> None:
        """Update A, B, C and the relevances in turn. A mean goes `step` times the way to its optimum."""
        for mode in range(3):
            gram, target = self.normal_equations(mode)
            covariance = np.linalg.inv(self.precision * gram + np.diag(self.relevance))
            covariance = (covariance + covariance.conj().mT) / 2
            best = self.precision * np.einsum("irs,is->ir", covariance, target)

            self.factors[mode] = self.factors[mode] + step * (best - self.factors[mode])
            self.moments[mode] = covariance.conj() + _outer(self.factors[mode])
            self.covariances[mode] = covariance

        # E|Y - X|^2 = |Y|^2 - 2 Re <Y, E X> + E|X|^2 over the observed entries, from C's normal equations.
        cross, power = np.vdot(self.factors[2], target).real, np.sum(gram * self.moments[2]).real
        self.error = max(tl.norm(self.Y) ** 2 - 2 * cross + power, 0) / self.observed
        self.relevance = self.best_relevance()

    def normal_equations(self, mode: int) -> tuple[np.ndarray, np.ndarray]:
        """The least-squares problem of each row of one factor, averaged over the other two factors.

        Returns the Gram matrices (rows, R, R) and the right-hand sides (rows, R). Both are sums over the
        observed entries of the row's slice.
        """
        first, second = (self.moments[other] for other in range(3) if other != mode)
        slices = tl.moveaxis(self.mask, mode, 0)
        gram = tl.einsum("ijrs,jrs->irs", tl.tensordot(slices, first, (1, 0)), second)
        target = tenalg.unfolding_dot_khatri_rao(self.Y, (None, self.factors), mode)
        return gram, target

    def squares(self) -> np.ndarray:
        """E[|a_r|^2 + |b_r|^2 + |c_r|^2] of each component, (R,)."""
        return np.sum([np.einsum("irr->r", moment).real for moment in self.moments], axis=0)

    def best_relevance(self) -> np.ndarray:
        """The update of the components' precisions, (R,)."""
        return (PRIOR + self.half * sum(self.shape)) / (PRIOR + self.half * self.squares())

    def best_precision(self) -> float:
        """The update of the noise precision."""
        count = self.half * self.observed
        return float((PRIOR + count) / (PRIOR + count * self.error))

    def start(self, factors: list[np.ndarray]) -> None:
        """Take these means, each (rows, R), with second moments I whatever the means, and relevances 1."""
        rank = factors[0].shape[1]
        self.factors = list(factors)
        self.moments = [np.tile(np.eye(rank), (rows, 1, 1)) for rows in self.shape]
        self.relevance = np.ones(rank)

    def add(self, factors: list[np.ndarray]) -> None:
        """Append components that are known exactly to have these means, each (rows, new)."""
        old = self.rank
        for mode, added in enumerate(factors):
            self.factors[mode] = np.hstack([self.factors[mode], added])
            moments = _outer(self.factors[mode])
            moments[:, :old, :old] = self.moments[mode]
            self.moments[mode] = moments
        self.relevance = np.append(self.relevance, self.best_relevance()[old:])

    def keep(self, kept: np.ndarray) -> None:
        """Drop the components where `kept` (R,) is false."""
        self.factors = [factor[:, kept] for factor in self.factors]
        self.moments = [moment[:, kept][:, :, kept] for moment in self.moments]
        self.relevance = self.relevance[kept]

    def copy(self) -> Self:
        """A snapshot that later updates leave alone."""
        return copy.deepcopy(self)

    def use(self, dtype: type) -> None:
        """Ignore a choice of floating-point type: the plain solver always computes in double precision."""


def check_size(shape: tuple[int, ...], rank: int) -> None:
    """Refuse a fit whose `normal_equations` would not fit in memory."""
    if max(shape[:2]) * shape[2] * rank**2 > MAX_MOMENTS:
        raise ValueError(f"rank {rank} in a tensor of shape {shape} is above the limit of solver='plain'")


def _outer(factor: np.ndarray) -> np.ndarray:
    """conj(row) row^T of every row, (rows, R, R)."""
    return factor.conj()[:, :, None] * factor[:, None, :]
