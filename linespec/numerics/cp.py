"""What the CP methods share: the masked tensor, a descent with momentum, and the algebra of factors."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import khatri_rao
from tensorly.cp_tensor import CPTensor

from linespec.numerics import hankel, tensor

Factors = list[np.ndarray]  # A (rows, R), B (L, R) and C (P, R)


class Folded:
    """The samples folded into the paper's tensor, whose other entries are unknown.

    The arguments are those of `hankel.zero_filled` and `tensor.sides`.

    Attributes
    ----------
    places, mask : ndarray, shape (rows, L, P)
        The index of the sample that each entry holds, and whether that sample was observed.
    known, entries : ndarray
        The flat indices of the observed entries, and their values.
    share : float
        The observed share of the entries.
    """

    def __init__(self, values: np.ndarray, indices: np.ndarray, length: int, L: int | None, P: int) -> None:
        self.places = tensor.positions(length, L, P)
        self.mask = np.isin(self.places, indices)
        self.known = np.flatnonzero(self.mask)
        self.entries = hankel.zero_filled(values, indices, length)[self.places.take(self.known)]
        self.share = len(self.known) / self.mask.size

    def empty(self) -> Factors:
        """A model with no components."""
        return [np.zeros((size, 0), complex) for size in self.mask.shape]

    def fill(self, factors: Factors, gain: float = 1.0) -> tuple[np.ndarray, float]:
        """The tensor with its gaps filled by the model, and the model's squared misfit on the samples.

        The observed entries are model + gain (samples - model). A `gain` above 1 over-relaxes the next fit.
        """
        filled = compose(factors)
        flat = filled.reshape(-1)
        misfit = flat[self.known] - self.entries
        flat[self.known] -= gain * misfit
        return filled, float(np.vdot(misfit, misfit).real)

    def signal(self, factors: Factors) -> np.ndarray:
        """The mean of each sample's copies in the model, (length,)."""
        return hankel.average(compose(factors), self.places)


def descend(
    sweep: Callable[[Factors], tuple[Factors, float]],
    factors: Factors,
    limit: int,
    stall: float,
    floor: float = 0.0,
) -> tuple[Factors, bool, int]:
    """Repeat a sweep, with Nesterov's momentum. The momentum restarts whenever the cost rises.

    Parameters
    ----------
    sweep : callable
        Takes factors, and returns better ones and a cost.
    factors : list of ndarray
        The start.
    limit : int
        The most sweeps.
    stall, floor : float
        It has converged when the cost falls by less than `stall` of itself, or is below `floor`.

    Returns
    -------
    factors : list of ndarray
        The last ones.
    converged : bool
        Whether `stall` or `floor` ended it.
    sweeps : int
        The number that it ran.
    """
    last, cost, run = factors, np.inf, 0
    for count in range(1, limit + 1):
        momentum = run / (run + 3)
        ahead = [now + momentum * (now - before) for now, before in zip(factors, last, strict=True)]
        last, last_cost = factors, cost
        factors, cost = sweep(ahead)
        if cost <= floor or 0 <= last_cost - cost <= stall * cost:
            return factors, True, count
        run = run + 1 if cost < last_cost else 0
    return factors, False, limit


def compose(factors: Factors) -> np.ndarray:
    """The sum of the components, (rows, L, P)."""
    A, B, C = factors
    return (A @ khatri_rao(B, C).T).reshape(len(A), len(B), len(C))


def leading_columns(array: np.ndarray, count: int) -> np.ndarray:
    """The leading left singular vectors of the first unfolding, (rows, count)."""
    unfolded = array.reshape(len(array), -1)
    return np.linalg.eigh(unfolded @ unfolded.conj().T)[1][:, ::-1][:, :count]


def rank(factors: Factors) -> int:
    """The number of components."""
    return factors[0].shape[1]


def weights(factors: Factors) -> np.ndarray:
    """The norm of each component, (R,)."""
    return np.prod([np.linalg.norm(factor, axis=0) for factor in factors], axis=0)


def above(factors: Factors, level: float) -> Factors:
    """The components whose norm is above `level`, largest first, each with three columns of equal norm."""
    sizes = weights(factors)
    kept = np.argsort(-sizes)[: np.count_nonzero(sizes > level)]
    return [f[:, kept] * np.cbrt(sizes[kept]) / np.linalg.norm(f[:, kept], axis=0) for f in factors]


def decomposition(factors: Factors) -> CPTensor:
    """The components with columns of unit norm, largest first."""
    factors = above(factors, 0)
    return CPTensor((weights(factors), [factor / np.linalg.norm(factor, axis=0) for factor in factors]))
