"""The compiled loops of `interior_point`."""

import numba
import numpy as np

# Reordering a sum lets the compiler use vector instructions.
compiled = numba.njit(cache=True, fastmath={"reassoc", "contract"})


@compiled
def lift(moments: np.ndarray) -> np.ndarray:
    """`real_form.lifting` applied to the moments, (N, N)."""
    length = (len(moments) + 1) // 2
    even, odd = np.zeros(len(moments)), np.zeros(len(moments))
    even[length - 1] = moments[0]
    for lag in range(1, length):
        even[length - 1 + lag] = even[length - 1 - lag] = moments[lag]
        odd[length - 1 + lag], odd[length - 1 - lag] = moments[length - 1 + lag], -moments[length - 1 + lag]
    matrix = np.empty((length, length))
    for i in range(length):
        for j in range(length):  # unsigned, so that no test for a negative index is compiled
            matrix[i, j] = even[np.uint64(length - 1 - i + j)] + odd[np.uint64(i + j)]
    return matrix


@compiled
def lift_adjoint(matrix: np.ndarray) -> np.ndarray:
    """The transpose of `lift`, (2N - 1,)."""
    length = len(matrix)
    even, odd, moments = np.zeros(2 * length - 1), np.zeros(2 * length - 1), np.empty(2 * length - 1)
    for i in range(length):
        for j in range(length):
            even[np.uint64(length - 1 - i + j)] += matrix[i, j]
        for j in range(length):
            odd[np.uint64(i + j)] += matrix[i, j]
    moments[0] = even[length - 1]
    for lag in range(1, length):
        moments[lag] = even[length - 1 + lag] + even[length - 1 - lag]
        moments[length - 1 + lag] = odd[length - 1 + lag] - odd[length - 1 - lag]
    return moments


@compiled
def lanczos(whitener: np.ndarray, direction: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The two diagonals of Lanczos's tridiagonal matrix for whitener.T @ direction @ whitener.

    Its extreme eigenvalues approach those of the product from inside. The last off-diagonal entry is spare.
    """
    size = len(direction)
    diagonal, beside = np.zeros(steps), np.zeros(steps)
    vector, previous = np.zeros(size), np.zeros(size)
    for i in range(size):
        vector[i] = np.cos(1.0 + i * i)  # a chirp, which has energy at every frequency
    norm = np.sqrt(np.dot(vector, vector))
    for k in range(steps):
        for i in range(size):
            vector[i] /= norm
        image = np.dot(np.dot(direction, np.dot(whitener, vector)), whitener)
        diagonal[k] = np.dot(image, vector)
        for i in range(size):
            image[i] -= diagonal[k] * vector[i] + norm * previous[i]
        previous, vector = vector, image
        norm = beside[k] = np.sqrt(np.dot(vector, vector))
        if norm < 1e-12:
            break
    return diagonal, beside
