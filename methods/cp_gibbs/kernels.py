"""The draw of a factor's rows, on the packed arrays of `scs-cpf`'s kernels.

Numba's cache does not notice an edit to those kernels: touch this file after one.
"""

import numpy as np
from numba import njit

from linespec.methods.scs_cpf.kernels import dot, invert
from linespec.numerics.lanes import WIDTH, load, store, times_conjugate


@njit(cache=True)
def draw_rows(system: np.ndarray, ridge: np.ndarray, noise: np.ndarray, rows: int, out: np.ndarray) -> None:
    """Set every row to L^-H (L^-1 t + conj(noise)), where L L^H = G + diag(ridge), and pack it into `out`.

    G and t are those of the row's `system`. With white `noise` (R, 2, lanes) of variance v, the row is normal
    with mean S t and covariance v S, where S = (L L^H)^-1. Lanes from `rows` on are padding, and become zero.
    """
    rank = len(ridge)
    vector = rank * (rank + 1) // 2
    work = np.empty(((rank + 1) * rank, 2, WIDTH), system.dtype)
    for row in range(0, rows, WIDTH):
        invert(system, row, ridge, work)
        for i in range(rank):
            store(work, rank * rank + i, 0, load(work, rank * rank + i, 0) + load(noise, i, row))
        for i in range(rank):
            store(out, vector + i, row, dot(work, i * rank, rank * rank, i, rank))
    out[vector:, :, rows:] = 0
    pack(rank, out)


@njit(cache=True)
def pack(rank: int, out: np.ndarray) -> None:
    """Set each row's packed matrix to conj(v) v^T, where v is its packed vector."""
    vector = rank * (rank + 1) // 2
    for i in range(rank):
        for j in range(i + 1):
            for row in range(0, out.shape[2], WIDTH):
                outer = times_conjugate(load(out, vector + j, row), load(out, vector + i, row))
                store(out, i * (i + 1) // 2 + j, row, outer)
