"""The FFT, inner products and the QR factorisation of arrays that are far larger than the processor's cache.

Library routines pass over such an array many times, and wait for memory each time. These work on one
cache-sized block after another.
"""

import numpy as np

FFT_BLOCK = 65_536  # the longest transform that is taken whole: 1 MB of complex numbers
ROW_BLOCK = 2_048  # the rows of a tall matrix that are taken at once


class BlockFFT:
    """An FFT of `size` points, split once by Cooley and Tukey's rule into blocks of at most `FFT_BLOCK`.

    The spectrum is left in the order of the blocks, which does not matter to a convolution or a search for
    a peak. `frequency` gives the usual index. The size must have small prime factors only.
    """

    def __init__(self, size: int) -> None:
        self.blocks = next(n for n in range(-(-size // FFT_BLOCK), size + 1) if size % n == 0)
        self.width = size // self.blocks
        numbers = np.arange(self.blocks)
        self.across = np.exp(-2j * np.pi / self.blocks * np.outer(numbers, numbers))
        self.twiddles = np.exp(-2j * np.pi / size * np.outer(numbers, np.arange(self.width)))
        self.work = np.empty(size, complex)  # reused, since fresh memory costs as much as a transform

    def frequency(self, place: int) -> int:
        """The index that `numpy.fft.fft` gives to this place of a spectrum."""
        block, offset = divmod(place, self.width)
        return block + self.blocks * offset

    def forward(self, signal: np.ndarray, out: np.ndarray) -> np.ndarray:
        """Write the spectrum of a signal, padded with zeros, into the contiguous `out`, (size,)."""
        if self.blocks == 1:
            return np.fft.fft(signal, self.width, out=out)
        used = -(-len(signal) // self.width)
        padded = self.work[: used * self.width]
        padded[: len(signal)], padded[len(signal) :] = signal, 0
        blocks = np.matmul(self.across[:, :used], padded.reshape(used, -1), out=out.reshape(self.blocks, -1))
        for block, twiddles in zip(blocks, self.twiddles, strict=True):
            block *= twiddles
            np.fft.fft(block, out=block)
        return out

    def inverse(self, spectrum: np.ndarray, out: np.ndarray) -> np.ndarray:
        """Write the first samples of the inverse transform into `out`. It overwrites the spectrum."""
        if self.blocks == 1:
            out[:] = np.fft.ifft(spectrum, out=spectrum)[: len(out)]
            return out
        blocks = spectrum.reshape(self.blocks, -1)
        for block, twiddles in zip(blocks, self.twiddles, strict=True):
            np.fft.ifft(block, out=block)
            block *= np.conjugate(twiddles, out=self.work[: self.width])
        used = -(-len(out) // self.width)
        samples = self.work[: used * self.width]
        np.matmul(self.across[:used].conj() / self.blocks, blocks, out=samples.reshape(used, -1))
        out[:] = samples[: len(out)]
        return out


def row_blocks(rows: int) -> list[slice]:
    """Slices that cut a tall array into blocks."""
    return [slice(first, first + ROW_BLOCK) for first in range(0, rows, ROW_BLOCK)]


def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first^H second for two tall matrices, without a conjugated copy of the whole first one."""
    return np.asarray(sum(first[rows].conj().T @ second[rows] for rows in row_blocks(len(first))))


def tall_qr(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reduced QR factorisation. A tall matrix is factorised in blocks of rows, and then their Rs are."""
    count = len(matrix) // max(ROW_BLOCK, 8 * matrix.shape[1])
    if count < 2:
        return np.linalg.qr(matrix)
    basis = np.empty(matrix.shape, matrix.dtype)
    blocks, triangles = np.array_split(basis, count), []
    for block, rows in zip(blocks, np.array_split(matrix, count), strict=True):
        block[:], triangle = np.linalg.qr(rows)
        triangles.append(triangle)
    rotations, triangle = np.linalg.qr(np.vstack(triangles))
    for block, rotation in zip(blocks, np.split(rotations, count), strict=True):
        block[:] = block @ rotation
    return basis, triangle
