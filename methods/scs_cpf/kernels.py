"""The compiled inner loops of a sweep, in single or double precision. `plain.py` has the same in NumPy.

Every row of a factor needs the same small matrix operations, so the rows go into the SIMD lanes. The loops
work on packed arrays of shape (entries, 2, rows), with real and imaginary parts apart. The entries are the
lower triangle of a Hermitian R x R matrix, row by row, and then a vector of R numbers.
"""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from linespec.numerics.lanes import WIDTH, aligned, inverse_root, load, spread, store, times_conjugate

compiled = njit(cache=True)
# For loops that allocate nothing. Without reference counts, a call costs less than a short loop's work.
inner = register_jitable(_nrt=False)
inlined = register_jitable(_nrt=False, forceinline=True)


@compiled
def sum_over_slices(
    matrices: np.ndarray, vectors: np.ndarray, third: np.ndarray, slices: int, strides: Any, out: np.ndarray
) -> None:
    """out[e, i] = sum_p seen[e, i + p stride] third[e, p].

    `seen` is `matrices` and then `vectors`, each with its own of the two `strides`.
    """
    first = 0
    for seen, stride in ((matrices, strides[0]), (vectors, strides[1])):
        for entry in range(len(seen)):
            for row in range(0, out.shape[2], WIDTH):
                total = spread(out, 0, 0)
                for p in range(slices):
                    weight = spread(out, third[first + entry, 0, p], third[first + entry, 1, p])
                    total = total + load(seen, entry, row + p * stride) * weight
                store(out, first + entry, row, total)
        first += len(seen)


@njit(cache=True, fastmath={"reassoc"})
def sum_over_rows(
    matrices: np.ndarray, vectors: np.ndarray, second: np.ndarray, slices: int, strides: Any, out: np.ndarray
) -> None:
    """out[e, p] = sum_j seen[e, j + p stride] second[e, j] for p < slices, with `seen` as above."""
    partial = np.empty((1, 2, WIDTH), out.dtype)
    first = 0
    for seen, stride in ((matrices, strides[0]), (vectors, strides[1])):
        for entry in range(len(seen)):
            for p in range(slices):
                total = spread(out, 0, 0)
                for row in range(0, second.shape[2], WIDTH):
                    total = total + load(seen, entry, row + p * stride) * load(second, first + entry, row)
                store(partial, 0, 0, total)
                real = imag = out.dtype.type(0)
                for lane in range(WIDTH):
                    real += partial[0, 0, lane]
                    imag += partial[0, 1, lane]
                out[first + entry, 0, p], out[first + entry, 1, p] = real, imag
        first += len(seen)


@compiled
def update_rows(
    system: np.ndarray, ridge: np.ndarray, precision: float, step: float, rows: int, moments: np.ndarray
) -> np.ndarray:
    """Update the Gaussian posterior of every row of a factor, in place.

    A row's `system` is its Gram matrix G and the conjugate of its right-hand side t. With
    S = (G + diag(ridge))^-1, its mean m goes `step` of the way to S t, and its `moments` become
    conj(S / precision + m m^H) and m. Lanes from `rows` on are padding, and stay zero.

    Returns the inverse pivots of each row's Cholesky factor, (R, rows), whose product is sqrt(det S).
    """
    rank = len(ridge)
    vector = rank * (rank + 1) // 2  # the first entry of the packed vector
    spare = (rank + 1) * rank  # the entry of `work` after those that `invert` fills
    work = aligned(system, (spare + 1) * 2 * WIDTH).reshape(spare + 1, 2, WIDTH)
    roots = np.empty((rank, 2, system.shape[2]), system.dtype)
    for row in range(0, rows, WIDTH):
        for lane in range(WIDTH):
            work[spare, 0, lane], work[spare, 1, lane] = row + lane < rows, 0
        present = load(work, spare, 0)  # 1 for a row, and 0 for padding
        invert(system, row, ridge, work)

        for i in range(rank):
            store(roots, i, row, load(work, i * rank + i, 0))
            old = load(moments, vector + i, row)
            best = dot(work, i * rank, rank * rank, i, rank)
            store(moments, vector + i, row, present * (old + spread(work, step, 0) * (best - old)))

        variance = present * spread(work, 1 / precision, 0)
        for first in range(0, rank, 4):
            for i in range(first, rank):
                mean, inverses = load(moments, vector + i, row), four_dots(work, rank, first, i, i, rank)
                for offset in range(4):
                    j = first + offset
                    if j <= i:
                        outer = times_conjugate(load(moments, vector + j, row), mean)
                        store(moments, i * (i + 1) // 2 + j, row, variance * inverses[offset] + outer)
    return roots[:, 0, :rows]


@inner
def invert(system: np.ndarray, row: int, ridge: np.ndarray, work: np.ndarray) -> None:
    """Factor G + diag(ridge) = L L^H into `work`, an (R + 1) x R matrix stored row by row.

    L^-H goes on and above the diagonal, and (L^-1 t)^H into the last row.

    Where G is singular and the ridge is below G's rounding error, their computed sum can be indefinite. The
    diagonal is then raised by a share of itself, from that rounding error up, until the factor exists.
    """
    rank, zero = len(ridge), spread(work, 0, 0)
    loading = 0.0
    while not _factor(system, row, ridge, loading, work) and loading < 1:
        loading = max(4 * loading, rank * np.finfo(work.dtype).eps)

    for first in range(0, rank, 4):
        after = min(first + 4, rank)
        for j in range(first, after):  # the block on the diagonal, whose part of L then gives way to zeros
            scale = load(work, j * rank + j, 0)
            for i in range(first, j):
                store(work, i * rank + j, 0, zero - scale * dot(work, i * rank, j * rank, i, j))
            for k in range(first, j):
                store(work, j * rank + k, 0, zero)
        for j in range(after, rank):
            scale, sums = load(work, j * rank + j, 0), four_dots(work, rank, first, j, first, j)
            for offset in range(4):
                store(work, (first + offset) * rank + j, 0, zero - scale * sums[offset])


@inner
def _factor(system: np.ndarray, row: int, ridge: np.ndarray, loading: float, work: np.ndarray) -> bool:
    """Cholesky's method, with G's diagonal times 1 + `loading`. False if a pivot is lost in rounding.

    L goes below the diagonal of `work`, the inverse of L's diagonal on it, and (L^-1 t)^H into the last row.
    """
    rank, eps = len(ridge), np.finfo(work.dtype).eps
    for first in range(0, rank + 1, 4):
        for j in range(min(first + 4, rank)):
            sums = four_dots(work, rank, first, j, 0, j)
            if j >= first:
                packed, place = np.uint64(j * (j + 3) // 2), np.uint64(j * rank + j)
                floor = spread(work, ridge[j], 0)  # no pivot is below its ridge, except by rounding
                diagonal = load(system, packed, row) * spread(work, 1 + loading, 0)
                pivot = diagonal + floor - sums[j - first]
                store(work, place, 0, pivot)
                lost = 0
                for lane in range(WIDTH):
                    lost += work[place, 0, lane] < eps * system[packed, 0, np.uint64(row + lane)]
                if lost:
                    return False
                store(work, place, 0, inverse_root(pivot, floor))

            scale = load(work, j * rank + j, 0)
            for offset in range(4):
                i = first + offset
                if j < i <= rank:
                    rest = load(system, i * (i + 1) // 2 + j, row) - sums[offset]
                    store(work, i * rank + j, 0, scale * rest)
    return True


@inlined
def dot(work: np.ndarray, first: int, second: int, start: int, stop: int) -> Any:
    """sum_k work[first + k] conj(work[second + k]), for start <= k < stop."""
    total = spread(work, 0, 0)
    for k in range(start, stop):
        total = total + times_conjugate(load(work, first + k, 0), load(work, second + k, 0))
    return total


@inlined
def four_dots(work: np.ndarray, rank: int, first: int, other: int, start: int, stop: int) -> Any:
    """`dot` of the four rows from `first` on with the row `other`. The last row repeats to make up four.

    The loops above take rows in fours, which stay in the fastest cache while the other rows pass by.
    """
    row0 = first * rank
    row1, row2, row3 = min(first + 1, rank) * rank, min(first + 2, rank) * rank, min(first + 3, rank) * rank
    sum0 = sum1 = sum2 = sum3 = spread(work, 0, 0)
    for k in range(start, stop):
        shared = load(work, other * rank + k, 0)
        sum0 = sum0 + times_conjugate(load(work, row0 + k, 0), shared)
        sum1 = sum1 + times_conjugate(load(work, row1 + k, 0), shared)
        sum2 = sum2 + times_conjugate(load(work, row2 + k, 0), shared)
        sum3 = sum3 + times_conjugate(load(work, row3 + k, 0), shared)
    return sum0, sum1, sum2, sum3


@njit(cache=True, fastmath={"reassoc"})
def add_squares(moments: np.ndarray, squares: np.ndarray) -> None:
    """Add each component's expected squared norm in one factor to `squares` (R,)."""
    for r in range(len(squares)):
        total = 0.0
        for row in range(moments.shape[2]):
            total += moments[np.uint64(r * (r + 3) // 2), 0, row]
        squares[r] += total


@compiled
def excess_error(system: np.ndarray, moments: np.ndarray, rank: int, rows: int) -> float:
    """E|y - x|^2 - |y|^2 over the observed entries, from one factor's `system` and `moments`."""
    total, entry = 0.0, 0
    for i in range(rank + 1):  # the vector counts as row R
        for j in range(min(i + 1, rank)):
            weight = -2.0 if i == rank else 1.0 if i == j else 2.0
            for row in range(rows):
                real = np.float64(system[entry, 0, row]) * moments[entry, 0, row]
                total += weight * (real - np.float64(system[entry, 1, row]) * moments[entry, 1, row])
            entry += 1
    return total


@compiled
def unpack_means(moments: np.ndarray, rank: int, rows: int) -> np.ndarray:
    """The packed vectors as a complex matrix, (R, rows)."""
    means = np.empty((rank, rows), np.complex128)
    for r in range(rank):
        entry = len(moments) - rank + r
        for row in range(rows):
            means[r, row] = complex(moments[entry, 0, row], moments[entry, 1, row])
    return means


@compiled
def pack_exact(means: np.ndarray, first: int, out: np.ndarray) -> None:
    """Pack the vector, and the matrix from its row `first` on, for `means` (R, rows) known exactly."""
    rank, rows = means.shape
    entry = first * (first + 1) // 2
    for i in range(first, rank + 1):  # the vector counts as row R
        for j in range(min(i + 1, rank)):
            for row in range(rows):
                value = means[j, row] if i == rank else means[i, row].conjugate() * means[j, row]
                out[entry, 0, row], out[entry, 1, row] = value.real, value.imag
            entry += 1


@compiled
def average_copies(entries: np.ndarray, places: np.ndarray, copies: np.ndarray, signal: np.ndarray) -> float:
    """Fill a zero `signal` with the mean of each sample's copies. Return their squared distance from it."""
    for n in range(len(entries)):
        signal[np.uint64(places[n])] += entries[n]
    for place in range(len(signal)):
        signal[place] *= 1 / copies[place]
    scatter = 0.0
    for n in range(len(entries)):
        deviation = entries[n] - signal[np.uint64(places[n])]
        scatter += deviation.real**2 + deviation.imag**2
    return scatter
