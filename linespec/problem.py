"""What a scenario gives: samples for a method, and the truth that scores it.

A scenario is a file or a folder that defines

    def draw(rng, *, N: int, some_keyword: float = 1.0) -> Problem

and takes all its randomness from `rng`. A metric is one that defines

    def score(problem, estimate) -> float
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """One trial. A method is sent `values`, `indices`, the length and the facts that it needs: no more.

    The shapes are for one dimension and one channel. Further dimensions add axes to `signal`, and a last axis
    to `indices`, `omegas` and `dampings`. Channels add a last axis to `signal`, `values` and `amplitudes`.

    Attributes
    ----------
    signal : ndarray of complex, shape (N,)
        The truth. It is NaN where it is unknown, as in the gaps of a measured record.
    indices : ndarray of int, shape (M,)
        The places of the samples, counted from 0.
    values : ndarray of complex, shape (M,)
        The samples, noise included.
    omegas : ndarray of shape (K,), or None
        The true frequencies in radians per sample, with the sign of `Estimate`. None if there are no lines.
    amplitudes : ndarray of complex of shape (K,), or None
        The true amplitudes at n = 0.
    dampings : ndarray of shape (K,), or None
        The true decay rates, per sample. None means that no line decays.
    noise_variance : float
        The variance of the complex noise in one sample, for the bounds and for methods that must be told it.
    order : int or None
        The model order, for methods that must be told it. The default is the number of omegas.
    held_out : bool
        Score only the places that were not sampled. Set it if `signal` contains the samples' own noise.
    instance : str
        A hash that identifies the problem in the rows. The benchmark sets it.
    """

    signal: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    omegas: np.ndarray | None = None
    amplitudes: np.ndarray | None = None
    dampings: np.ndarray | None = None
    noise_variance: float = 0.0
    order: int | None = None
    held_out: bool = False
    instance: str = ""

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each dimension."""
        dimensions = 1 if np.ndim(self.indices) == 1 else np.shape(self.indices)[1]
        return np.shape(self.signal)[:dimensions]

    @property
    def length(self) -> int | tuple[int, ...]:
        """As `linespec.estimate` takes it: a tuple if the indices have a column for each dimension."""
        return self.shape if np.ndim(self.indices) == 2 else len(self.signal)

    @property
    def channels(self) -> int:
        return 1 if np.ndim(self.values) == 1 else np.shape(self.values)[1]

    @property
    def scored(self) -> np.ndarray:
        """A mask of the entries of `signal` that an estimate is compared with."""
        scored = np.isfinite(self.signal)
        if self.held_out:
            scored[tuple(np.reshape(self.indices, (len(self.indices), -1)).T)] = False
        return scored
