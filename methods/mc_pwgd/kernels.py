"""The compiled loop of MC-PWGD, in real arithmetic, with a tracked subspace in the place of each SVD.

A complex matrix (R, C) is stored as its real part above its imaginary part, (2R, C). A basis u_1 .. u_K is
stored as the rows u_1, i u_1, .. u_K, i u_K, (2K, 2R), so that projecting on it takes two real products.
Indices are made unsigned in inner loops, so that Numba compiles no test for a negative one.
"""

import numba
import numpy as np
from numba.extending import register_jitable

from linespec.numerics.lanes import aligned
from linespec.numerics.matmul import small_matmul, suits

# Reordering a sum lets the compiler use vector instructions.
compiled = numba.njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")
# For loops that allocate nothing. Without reference counts, a call costs less than a short loop's work.
inner = numba.njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy", _nrt=False)  # type: ignore[call-overload]

SHIFT = 1e-10  # keeps a basis vector from vanishing while the matrix has nothing in its direction


@compiled
def descend(
    signal: np.ndarray,
    gaps: np.ndarray,
    start: np.ndarray,
    order: int,
    step: float,
    momentum: bool,
    tol: float,
    max_iter: int,
) -> tuple[int, bool]:
    """Fill the `gaps` (a mask) of `signal` (2, N) in place. Return the iterations, and whether it converged.

    `start` is the first basis: the leading left singular vectors of the first Hankel matrix. Those beyond the
    first `order` are spares. Its type sets the precision.
    """
    length, (vectors, height) = signal.shape[1], start.shape
    columns = length + 1 - height // 2
    basis, images = _zeros(start, vectors, height), _zeros(start, vectors, height)
    matrix, coordinates = _zeros(start, height, columns), _zeros(start, vectors, columns)
    ahead, mean = _zeros(start, 2, length), _zeros(start, 2, length)
    is_small = suits(matrix)
    transposed = _zeros(start, columns if is_small else 0, height)
    for k in range(vectors):
        for i in range(height):
            basis[k, i] = start[k, i]
    for part in range(2):
        for n in range(length):
            ahead[part, n] = signal[part, n]

    t = 1.0  # FISTA's sequence
    for iteration in range(max_iter):
        move_to_hankel(matrix, ahead, step if iteration else 1.0)
        if iteration:
            if is_small:
                transpose(matrix, transposed)
                small_matmul(coordinates, transposed, images)
            else:
                np.dot(coordinates, matrix.T, images)
            renew_basis(basis, images)
        _multiply(basis, matrix, coordinates)
        promote_spares(basis, coordinates, order)
        _multiply(basis[: 2 * order].T, coordinates[: 2 * order], matrix)
        average(matrix, mean)

        next_t = (1 + np.sqrt(1 + 4 * t * t)) / 2 if momentum else 1.0
        inertia = (t - 1) / next_t
        t = next_t
        change = size = 0.0
        for part in range(2):
            for n in range(length):
                if gaps[n]:
                    new = ahead[part, n] + step * (mean[part, n] - ahead[part, n])
                    move = new - signal[part, n]
                    signal[part, n], ahead[part, n] = new, new + inertia * move
                    change += move * move
                size += signal[part, n] * signal[part, n]
        if change < tol * tol * size:
            return iteration + 1, True
    return max_iter, False


@register_jitable
def _zeros(like: np.ndarray, rows: int, columns: int) -> np.ndarray:
    flat = aligned(like, rows * columns)
    for n in range(len(flat)):
        flat[n] = 0
    return flat.reshape(rows, columns)


@register_jitable
def _multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    if suits(right):
        small_matmul(left, right, out)
    else:
        np.dot(left, right, out)


@inner
def transpose(matrix: np.ndarray, out: np.ndarray) -> None:
    """out <- matrix^T."""
    for i in range(len(out)):
        for j in range(len(matrix)):
            out[i, j] = matrix[j, i]


@inner
def move_to_hankel(matrix: np.ndarray, signal: np.ndarray, step: float) -> None:
    """matrix <- (1 - step) matrix + step Hankel(signal)."""
    rows, columns = len(matrix) // 2, matrix.shape[1]
    keep, take = matrix.dtype.type(1 - step), matrix.dtype.type(step)
    for part in range(2):
        for i in range(rows):
            row = np.uint64(part * rows + i)
            for j in range(columns):
                matrix[row, j] = keep * matrix[row, j] + take * signal[part, np.uint64(i + j)]


@inner
def average(matrix: np.ndarray, mean: np.ndarray) -> None:
    """mean <- the mean of each antidiagonal of `matrix`."""
    rows, columns, length = len(matrix) // 2, matrix.shape[1], mean.shape[1]
    for part in range(2):
        for n in range(length):
            mean[part, n] = 0
        stride = (
            16  # adjacent rows would stall the processor, by loading at an offset what it has just stored
        )
        for first in range(stride):
            for i in range(first, rows, stride):
                for j in range(columns):
                    mean[part, np.uint64(i + j)] += matrix[part * rows + i, j]
        for n in range(length):
            mean[part, n] /= min(n + 1, length - n, rows, columns)


@compiled
def renew_basis(basis: np.ndarray, images: np.ndarray) -> None:
    """basis <- Gram-Schmidt of the vectors Z conj(w_k), where `images` has the rows Z Re w_k, Z Im w_k."""
    real, size = basis.dtype.type, basis.shape[1]
    rows = size // 2
    vector, overlaps = aligned(basis, size), aligned(basis, len(basis))
    for k in range(0, len(basis), 2):
        for i in range(rows):
            j = np.uint64(rows + i)
            vector[i] = images[k, i] + images[k + 1, j] + real(SHIFT) * basis[k, i]
            vector[j] = images[k, j] - images[k + 1, i] + real(SHIFT) * basis[k, j]
        left = real(0)
        for _ in range(4):  # again, as long as most of the vector cancels
            removed = left = real(0)
            for m in range(0, k, 2):
                along = across = real(0)
                for i in range(size):
                    along += basis[m, i] * vector[i]
                    across += basis[m + 1, i] * vector[i]
                overlaps[m], overlaps[m + 1] = along, across
                removed += along * along + across * across
            for m in range(0, k, 2):
                along, across = overlaps[m], overlaps[m + 1]
                for i in range(size):
                    vector[i] -= along * basis[m, i] + across * basis[m + 1, i]
            for i in range(size):
                left += vector[i] * vector[i]
            if left >= removed:
                break
        scale = real(1 / np.sqrt(left)) if left > removed else real(0)
        for i in range(rows):
            j = np.uint64(rows + i)
            basis[k, i], basis[k, j] = scale * vector[i], scale * vector[j]
            basis[k + 1, i], basis[k + 1, j] = -scale * vector[j], scale * vector[i]


@inner
def promote_spares(basis: np.ndarray, coordinates: np.ndarray, order: int) -> None:
    """Rotate each of the first `order` vectors against each spare, to hold the most of the matrix."""
    real = basis.dtype.type
    for b in range(2 * order, len(basis), 2):
        for a in range(2 * order - 2, -1, -2):
            lead = along = across = real(0)
            for j in range(coordinates.shape[1]):
                p, q = coordinates[a, j], coordinates[a + 1, j]
                r, s = coordinates[b, j], coordinates[b + 1, j]
                lead += p * p + q * q - r * r - s * s
                along += p * r + q * s
                across += p * s - q * r
            # (cosine, along + i across) is the leading eigenvector of the pair's Gram matrix.
            half, coupling = np.float64(lead) / 2, np.float64(along) ** 2 + np.float64(across) ** 2
            if coupling > 0:
                cosine = half + np.sqrt(half * half + coupling)
                scale = 1 / np.sqrt(cosine * cosine + coupling)
                turn = real(scale * cosine), real(scale * along), real(scale * across)
                rotate(basis, a, b, *turn)
                rotate(coordinates, a, b, *turn)


@inner
def rotate(rows: np.ndarray, a: int, b: int, cosine: float, along: float, across: float) -> None:
    """(u, v) <- (cosine u + z v, cosine v - conj(z) u), z = along + i across, at rows a and b."""
    u, iu, v, iv = rows[a], rows[a + 1], rows[b], rows[b + 1]
    for j in range(len(u)):
        p, q, r, s = u[j], iu[j], v[j], iv[j]
        u[j], iu[j] = cosine * p + along * r + across * s, cosine * q + along * s - across * r
        v[j], iv[j] = cosine * r - along * p + across * q, cosine * s - along * q - across * p
