"""The posterior of `plain.py`, which describes the model, computed fast: the default solver.

An entry's sample depends only on the sum of its three indices. A sum over the observed entries of a slice is
therefore a product with a Hankel matrix, and one such product serves all the rows of a factor.
"""

import copy
import functools
from collections.abc import Iterator
from typing import Self

import numpy as np

from linespec.numerics.lanes import Workspace, padded

from . import kernels
from .convolved import Convolved
from .formed import Formed
from .plain import PRIOR


class Posterior:
    """The posterior given the `folded` samples. It starts with no component.

    Attributes
    ----------
    moments : three packed arrays
        For each mode, E[conj(row) row^T] and E[row] of every row, packed as `kernels` describes.
    relevance, precision, error
        As in `plain.PlainPosterior`.
    """

    def __init__(self, folded: Formed | Convolved) -> None:
        self.folded, self.shape = folded, folded.layout.shape
        self.observed = float(folded.layout.copies @ folded.mask)  # entries of the tensor
        self.energy = float(folded.layout.copies @ abs(folded.data) ** 2)  # their sum of squares
        self.moments = [np.zeros((0, 2, padded(size))) for size in self.shape]
        self.relevance, self.precision, self.error = np.zeros(0), 1.0, 1.0
        self._roots = [np.zeros((0, size)) for size in self.shape]
        self._system = Workspace()

    def use(self, dtype: type) -> None:
        """Compute in this floating-point type from now on."""
        if self.moments[0].dtype != dtype:
            self.moments = [moments.astype(dtype) for moments in self.moments]

    def copy(self) -> Self:
        """A snapshot that later updates leave alone."""
        other = copy.copy(self)
        other.moments = [moments.copy() for moments in self.moments]
        return other

    @property
    def rank(self) -> int:
        return len(self.relevance)

    def means(self) -> list[np.ndarray]:
        """The posterior means of A, B and C, each (rows, R)."""
        return [kernels.unpack_means(self.moments[mode], self.rank, self.shape[mode]).T for mode in range(3)]

    def energies(self) -> np.ndarray:
        """|a_r|^2 + |b_r|^2 + |c_r|^2 of the posterior means, (R,)."""
        components = np.concatenate(self.means()).T
        return np.vecdot(components, components).real

    def sweep(self, step: float = 1.0) -> None:
        """Update A, B, C and the relevances in turn. For 0 < `step` < 2, none lowers the evidence bound."""
        ridge = self.relevance / self.precision
        for mode, system in enumerate(self.systems()):
            rows, moments = self.shape[mode], self.moments[mode]
            self._roots[mode] = kernels.update_rows(system, ridge, self.precision, step, rows, moments)
        self.error = self.mean_error(system)
        self.relevance = self._best_relevance()

    def systems(self) -> Iterator[np.ndarray]:
        """The packed normal equations of the rows of A, B and C. Update each before taking the next."""
        rank, slices = self.rank, self.shape[2]
        for mode in range(2):
            matrices, vectors = self.folded.seen(1 - mode, self.moments[1 - mode], rank)
            strides = self.folded.layout.strides[mode]
            system = self._system.array(self.moments[mode].shape, self.moments[mode].dtype)
            kernels.sum_over_slices(matrices, vectors, self.moments[2], slices, strides, system)
            system[:, :, self.shape[mode] :] = (
                0  # else a padding lane holds part of a sum, and may be singular
            )
            yield system
        # C's update reuses the sums over A, which has not changed since B's.
        system = np.zeros(self.moments[2].shape, self.moments[2].dtype)
        kernels.sum_over_rows(matrices, vectors, self.moments[1], slices, strides, system)
        yield system

    def mean_error(self, system: np.ndarray) -> float:
        """The expected squared error of an observed entry, given C's `system`."""
        excess = kernels.excess_error(system, self.moments[2], self.rank, self.shape[2])
        return max(self.energy + excess, 0.0) / self.observed

    def best_precision(self) -> float:
        """The update of the noise precision."""
        return float((PRIOR + self.observed) / (PRIOR + self.observed * self.error))

    def log_determinants(self) -> np.ndarray:
        """ln |covariance| of every row of A, B and C. Ask straight after a sweep."""
        logs = np.log(np.concatenate(self._roots, axis=1)).sum(axis=0, dtype=float)
        return np.asarray(2 * logs - self.rank * np.log(self.precision))

    def keep(self, kept: np.ndarray) -> None:
        """Drop the components where `kept` (R,) is false."""
        rows, columns = _entries(self.rank)
        entries = np.append(kept, True)[rows] & kept[columns]
        self.moments = [moments[entries] for moments in self.moments]
        self.relevance = self.relevance[kept]

    def start(self, factors: list[np.ndarray]) -> None:
        """Take these means, each (rows, R), with second moments I whatever the means, and relevances 1."""
        rank = factors[0].shape[1]
        for mode, factor in enumerate(factors):
            moments = self.moments[mode] = np.zeros((len(_entries(rank)[0]), 2, padded(len(factor))))
            moments[_diagonal(rank), 0, : len(factor)] = 1
            moments[-rank:, :, : len(factor)] = np.stack([factor.real.T, factor.imag.T], axis=1)
        self.relevance = np.ones(rank)

    def add(self, factors: list[np.ndarray]) -> None:
        """Append components that are known exactly to have these means, each (rows, new)."""
        old, new = self.rank, factors[0].shape[1]
        entries, unchanged = len(_entries(old + new)[0]), old * (old + 1) // 2
        for mode, (before, added) in enumerate(zip(self.means(), factors, strict=True)):
            means = np.empty((old + new, len(added)), complex)
            means[:old], means[old:] = before.T, added.T
            moments = np.zeros((entries, *self.moments[mode].shape[1:]), self.moments[mode].dtype)
            moments[:unchanged] = self.moments[mode][:unchanged]
            kernels.pack_exact(means, old, moments)
            self.moments[mode] = moments
        self.relevance = np.concatenate([self.relevance, np.ones(new)])
        self.relevance[old:] = self._best_relevance()[old:]

    def _best_relevance(self) -> np.ndarray:
        squares = np.full(self.rank, PRIOR)
        for moments in self.moments:
            kernels.add_squares(moments, squares)
        return (PRIOR + sum(self.shape)) / squares


@functools.cache
def _entries(rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each packed entry. The vector counts as row R."""
    rows, columns = np.tril_indices(rank + 1)
    return rows[:-1], columns[:-1]


@functools.cache
def _diagonal(rank: int) -> np.ndarray:
    """Which packed entries lie on the diagonal."""
    return np.flatnonzero(np.equal(*_entries(rank)))
