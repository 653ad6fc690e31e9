"""The products of `lowrank.Products` for compiled code, which cannot call NumPy's FFT.

`pgd-published`, `shgd` and `cpgd` use them.

All K columns are transformed at once, so that the innermost loop vectorises. The spectra stay in bit-reversed
order, which does not matter to a convolution. `roots` are those of `roots_of_unity`, and set the size.
"""

import numba
import numpy as np

# Reordering a sum lets the compiler use vector instructions.
compiled = numba.njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")


def roots_of_unity(length: int) -> np.ndarray:
    """The first half of the roots of unity whose order is the first power of 2 above `length`."""
    size = 1 << length.bit_length()
    return np.exp(-2j * np.pi * np.arange(size // 2) / size)


@compiled
def forward(columns: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """The spectra of columns padded with zeros, (size, K), by decimation in frequency."""
    array = np.zeros((2 * len(roots), columns.shape[1]), np.complex128)
    for i in range(len(columns)):
        for k in range(columns.shape[1]):
            array[i, k] = columns[i, k]

    half, stride = len(roots), 1
    while half:
        for first in range(0, len(array), 2 * half):
            for j in range(half):
                # Unsigned, so that no test for a negative index is compiled.
                m, n, root = np.uint64(first + j), np.uint64(first + j + half), roots[j * stride]
                for k in range(array.shape[1]):
                    a, b = array[m, k], array[n, k]
                    array[m, k], array[n, k] = a + b, (a - b) * root
        half, stride = half // 2, 2 * stride
    return array


@compiled
def backward(array: np.ndarray, roots: np.ndarray) -> None:
    """Turn spectra into `size` times their columns, in place."""
    half, stride = 1, len(roots)
    while stride:
        for first in range(0, len(array), 2 * half):
            for j in range(half):
                m, n, root = np.uint64(first + j), np.uint64(first + j + half), roots[j * stride].conjugate()
                for k in range(array.shape[1]):
                    a, b = array[m, k], array[n, k] * root
                    array[m, k], array[n, k] = a + b, a - b
        half, stride = 2 * half, stride // 2


@compiled
def correlate(signal: np.ndarray, spectra: np.ndarray, roots: np.ndarray, rows: int) -> np.ndarray:
    """H conj(U), (rows, K), from the spectra of U, where H is the signal's Hankel matrix with `rows` rows."""
    spectrum = forward(signal.reshape(-1, 1), roots)
    product = np.empty_like(spectra)
    for n in range(len(product)):
        scaled = spectrum[n, 0] * (1 / len(product))
        for k in range(product.shape[1]):
            product[n, k] = scaled * spectra[n, k].conjugate()
    backward(product, roots)
    return product[:rows]


@compiled
def average(left: np.ndarray, right: np.ndarray, copies: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """The means of the antidiagonals of U G^T, (length,), from the spectra of U and of G."""
    sums = np.empty((len(left), 1), np.complex128)
    for n in range(len(left)):
        total = 0j
        for k in range(left.shape[1]):
            total += left[n, k] * right[n, k]
        sums[n, 0] = total
    backward(sums, roots)
    means = sums.ravel()[: len(copies)]
    for n in range(len(means)):
        means[n] *= 1 / (len(sums) * copies[n])
    return means


@compiled
def clip_rows(factor: np.ndarray, bound: float) -> bool:
    """Shorten each row that is longer than `bound`, in place, and say whether any was."""
    clipped = False
    for row in factor:
        square = 0.0
        for k in range(len(row)):
            square += row[k].real ** 2 + row[k].imag ** 2
        if square > bound * bound:
            row *= bound / np.sqrt(square)
            clipped = True
    return clipped
