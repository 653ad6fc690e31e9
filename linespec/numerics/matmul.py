"""The product of two small real matrices, for Numba kernels, at the full width of AVX-512. Internal.

Many builds and settings of OpenBLAS use only 256-bit instructions on processors that have 512-bit ones. This
product is then about twice as fast. Where OpenBLAS does use them, the two are level. Without AVX-512, and for
larger matrices, the work goes to BLAS.
"""

import numba
import numpy as np
from numba.extending import register_jitable

from .lanes import WIDTH, load, spread, store

PANEL = 2 * WIDTH  # columns of the result that are summed at once
MAX_CACHED = 2**17  # bytes of the right factor; a larger one needs BLAS's blocking for the cache
FEW = 4  # this many columns beyond the last whole panel are faster one by one than as another panel


def matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """left @ right, for a caller in Python. All three matrices must be C-contiguous, and of one real type."""
    if out is None:
        out = np.empty((len(left), right.shape[1]), right.dtype)
    if suits(right):
        small_matmul(left, right, out)
    else:
        np.matmul(left, right, out)
    return out


@register_jitable
def suits(right: np.ndarray) -> bool:
    """Whether `small_matmul` takes this right factor, and is at least as fast as BLAS with it."""
    return WIDTH == 16 and right.shape[1] >= PANEL and right.size * right.itemsize <= MAX_CACHED


# "nnan" and "nsz" let the compiler drop the products with the imaginary part, 0, of a real factor.
@numba.njit(cache=True, fastmath={"contract", "nnan", "nsz"})
def small_matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """out = left @ right. `right` and `out` must be C-contiguous, with at least PANEL columns."""
    rows, (inner, columns) = len(left), right.shape
    whole = columns - columns % PANEL if columns % PANEL <= FEW else columns
    right_pairs, out_pairs = _pairs(right), _pairs(out)

    # Four rows by one panel are summed in registers. The last blocks overlap their neighbours.
    for i0 in range(0, rows, 4):
        i1, i2, i3 = min(i0 + 1, rows - 1), min(i0 + 2, rows - 1), min(i0 + 3, rows - 1)
        for start in range(0, whole, PANEL):
            first = min(start, whole - PANEL)
            sum0 = sum1 = sum2 = sum3 = spread(out, 0, 0)
            for k in range(inner):
                panel = load(right_pairs, k, first)
                sum0 = sum0 + panel * spread(out, left[np.uint64(i0), k], 0)
                sum1 = sum1 + panel * spread(out, left[np.uint64(i1), k], 0)
                sum2 = sum2 + panel * spread(out, left[np.uint64(i2), k], 0)
                sum3 = sum3 + panel * spread(out, left[np.uint64(i3), k], 0)
            store(out_pairs, i0, first, sum0)
            store(out_pairs, i1, first, sum1)
            store(out_pairs, i2, first, sum2)
            store(out_pairs, i3, first, sum3)

    for j in range(whole, columns):
        _one_column(left, right, j, out)


@numba.njit(cache=True, fastmath={"contract", "reassoc"})
def _one_column(left: np.ndarray, right: np.ndarray, j: int, out: np.ndarray) -> None:
    column = np.empty(len(right), right.dtype)
    for k in range(len(column)):
        column[k] = right[k, j]
    for i in range(len(left)):
        total = out.dtype.type(0)
        for k in range(len(column)):
            total += left[i, k] * column[k]
        out[i, j] = total


@numba.njit(cache=True)
def _pairs(matrix: np.ndarray) -> np.ndarray:
    """A view from which one `load` takes PANEL neighbouring numbers of a row, as its two parts."""
    rows, columns = matrix.shape
    strides = (columns * matrix.itemsize, WIDTH * matrix.itemsize, matrix.itemsize)
    return np.lib.stride_tricks.as_strided(matrix, (rows, 2, columns - WIDTH), strides)
