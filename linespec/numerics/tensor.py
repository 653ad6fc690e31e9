"""The tensor of Fang, Yang and Li: X[r, c, p] = x[r + (L - 1 - c) + p], of shape (N - L - P + 2, L, P).

Each line of the signal is one rank-one term of it.
"""

import numpy as np

from linespec.contract import wrap


def sides(length: int, L: int | None = None, P: int = 2) -> tuple[int, int, int]:
    """The shape of the tensor.

    Parameters
    ----------
    length : int
        N, the number of samples of the signal.
    L : int, optional
        The columns of a slice. The default makes the slices as square as they can be: 63 for the paper's N =
        127 and P = 2.
    P : int
        The number of slices.

    Returns
    -------
    tuple of int
        (N - L - P + 2, L, P).
    """
    columns = max(1, (length - P + 1) // 2) if L is None else L
    rows = length - columns - P + 2
    if min(rows, columns, P) < 1:
        raise ValueError(
            f"L = {columns} and P = {P} do not fit a length of {length}: "
            "both must be at least 1, and L + P at most the length plus 1"
        )
    return rows, columns, P


def positions(length: int, L: int | None = None, P: int = 2) -> np.ndarray:
    """The index of the sample that each entry holds, in the shape of `sides`.

    `signal[positions]` folds a signal into the tensor, and `hankel.average` unfolds it.
    """
    shape = sides(length, L, P)
    r, c, p = np.indices(shape)
    return r + (shape[1] - 1 - c) + p


def column_omegas(factors: list[np.ndarray], axis: int = 0) -> np.ndarray:
    """Read one frequency from each component, as the paper does.

    It is the mean phase step down the component's columns of A and B. B runs backwards in time.

    Parameters
    ----------
    factors : list of ndarray
        A (rows, R), B (L, R) and C (P, R). In several dimensions, A and B have one axis for each dimension
        before the last.
    axis : int
        The dimension along which the step is taken.

    Returns
    -------
    ndarray, shape (R,)
        Radians per sample, in [0, 2 pi).
    """
    steps = np.zeros(factors[0].shape[-1], complex)
    for factor in (np.moveaxis(factors[0], axis, 0), np.moveaxis(factors[1], axis, 0)[::-1]):
        rows = tuple(range(factor.ndim - 1))
        power = np.maximum(np.sum(abs(factor) ** 2, axis=rows), np.finfo(float).tiny)
        steps += np.sum(factor[:-1].conj() * factor[1:], axis=rows) / power
    return wrap(-np.angle(steps))
