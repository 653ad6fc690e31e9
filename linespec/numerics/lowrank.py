"""What the low-rank methods share: products with a Hankel matrix by FFT, when to stop, and what was found.

With H held as factors U V^H, a product costs O(K N log N), and the matrix itself is never formed.
"""

import functools
import math
from typing import Any, Literal

import numpy as np
from numpy import fft
from scipy.fft import next_fast_len
from scipy.sparse.linalg import LinearOperator, svds

from linespec import lines
from linespec.contract import Estimate, Length, shape_of
from linespec.numerics import hankel
from linespec.numerics.long_records import BlockFFT

Pair = tuple[np.ndarray, np.ndarray]

LONG = 1_024  # beyond this length, no array is much larger than the factors
VERY_LONG = 8_192  # beyond this length, the spectra of a factor outgrow the cache
SPARES = 64  # subspace iteration uses this many more columns than the rank
PASSES = 6  # of subspace iteration. It only gives a start, which need not be exact
UNDERDETERMINED_ITERATIONS = 20  # with M < 2K the solution is not unique, so more cannot help
STALL = 1e-3  # in noise, a step below this share of the misfit counts as convergence


class Products:
    """Products with the squarest Hankel matrix of a signal of `length` samples.

    They take a factor by its `spectrum`, so that one transform serves several products.

    In several dimensions the signal is flat, in row-major order, and the matrix is the multi-level one:
    H[i, j] = x[i + j] for places i and j in two boxes. That is a submatrix of the flat signal's Hankel
    matrix, so the same one-dimensional transforms serve.
    """

    layout: Literal["K", "F"] = "K"  # the order in memory in which a factor is transformed fastest

    def __init__(self, length: Length) -> None:
        shape = shape_of(length)
        self.length = math.prod(shape)
        self.size = next_fast_len(self.length)
        ramps = [np.minimum(np.arange(1.0, side + 1), np.arange(side, 0.0, -1)) for side in shape]
        self.copies = functools.reduce(np.kron, ramps)

        boxes = list(zip(*map(hankel.shape, shape), strict=True))
        self.rows, self.columns = map(math.prod, boxes)
        self.places: dict[int, np.ndarray] = {}  # of each box in the flat signal, by its number of entries
        if len(shape) > 1:
            flat = np.arange(self.length).reshape(shape)
            self.places = {math.prod(box): flat[tuple(map(slice, box))].ravel() for box in boxes}

    def spectrum(self, array: np.ndarray) -> np.ndarray:
        """The FFT, (size[, K]), of a signal, of a left factor U, or of the conjugate of a right factor V."""
        if len(array) in self.places:
            packed, array = array, np.zeros((self.size, *array.shape[1:]), complex)
            array[self.places[len(packed)]] = packed
        return fft.fft(array, self.size, axis=0)

    def spectra(self, left: np.ndarray, right: np.ndarray, spare: Pair | None = None) -> Pair:
        """The spectra of U and of conj(V). It may overwrite `spare`, an earlier result that is not needed."""
        return self.spectrum(left), self.spectrum(right.conj())

    def _correlate(self, signal: np.ndarray, factor: np.ndarray, rows: int) -> np.ndarray:
        return fft.ifft(signal[:, None] * factor.conj(), axis=0)[self.places.get(rows, slice(rows))]

    def times(self, signal: np.ndarray, right: np.ndarray) -> np.ndarray:
        """H V, (rows, K), from the spectra of the signal and of conj(V)."""
        return self._correlate(signal, right, self.rows)

    def adjoint_times(self, signal: np.ndarray, left: np.ndarray) -> np.ndarray:
        """H^H U, (columns, K), from the spectra of the signal and of U."""
        product = self._correlate(signal, left, self.columns)
        return np.conjugate(product, out=product)

    def average(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """`hankel.average` of U V^H, (length,), from the spectra of U and of conj(V)."""
        return fft.ifft(np.einsum("nk,nk->n", left, right))[: self.length] / self.copies

    def truncated_svd(
        self, signal: np.ndarray, rank: int, *, exact: bool = False
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The leading singular triplets of a signal's Hankel matrix.

        Parameters
        ----------
        signal : ndarray, shape (N,)
            Flat, if it has several dimensions.
        rank : int
            K.
        exact : bool
            Use Lanczos's method at any length. Otherwise a signal of up to 1,024 samples gets six passes of
            subspace iteration, which are exact up to 128 samples and close beyond.

        Returns
        -------
        U, s, V : ndarray
            Of shapes (rows, K), (K,) and (columns, K).
        """
        width = min(self.rows, rank + SPARES)
        spectrum = self.spectrum(signal)
        if width < self.rows and (exact or self.length > LONG) and signal.any():
            return self._lanczos(spectrum, rank)
        right = np.random.default_rng(0).standard_normal((self.columns, width))
        for _ in range(1 if width == self.rows else PASSES):
            left = np.linalg.qr(self.times(spectrum, self.spectrum(right.conj())))[0]
            right = self.adjoint_times(spectrum, self.spectrum(left))
        right, singular, turn = np.linalg.svd(right, full_matrices=False)
        return left @ turn[:rank].conj().T, singular[:rank], right[:, :rank]

    def _lanczos(self, spectrum: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        matrix = LinearOperator(
            (self.rows, self.columns),
            matvec=lambda v: self.times(spectrum, self.spectrum(v.conj().reshape(-1, 1))),
            rmatvec=lambda u: self.adjoint_times(spectrum, self.spectrum(u.reshape(-1, 1))),
            dtype=complex,
        )
        left, singular, right = svds(matrix, rank, v0=np.random.default_rng(0).standard_normal(self.rows))
        ranking = np.argsort(-singular)
        return left[:, ranking], singular[ranking], right[ranking].conj().T


class LongProducts(Products):
    """The same products for a long signal in one dimension, one column at a time.

    That keeps the work in the cache, and makes no temporary array as large as a spectrum. The spectra are in
    the order of `BlockFFT`, so they cannot be mixed with those of `Products`.
    """

    layout = "F"

    def __init__(self, length: int) -> None:
        super().__init__(length)
        self.transform = BlockFFT(self.size)
        self.work = np.empty(self.size, complex)

    def spectrum(self, array: np.ndarray) -> np.ndarray:
        columns = array.reshape(len(array), -1).T
        spectra = np.empty((len(columns), self.size), complex)
        for column, spectrum in zip(columns, spectra, strict=True):
            self.transform.forward(column, spectrum)
        return spectra.T if array.ndim == 2 else spectra[0]

    def spectra(self, left: np.ndarray, right: np.ndarray, spare: Pair | None = None) -> Pair:
        shape = self.size, left.shape[1]
        of_left, of_right = spare or (np.empty(shape, complex, "F"), np.empty(shape, complex, "F"))
        for k in range(left.shape[1]):
            self.transform.forward(left[:, k], of_left[:, k])
            self.transform.forward(np.conjugate(right[:, k], out=self.work[: len(right)]), of_right[:, k])
        return of_left, of_right

    def _correlate(self, signal: np.ndarray, factor: np.ndarray, rows: int) -> np.ndarray:
        columns, product = np.empty((factor.shape[1], rows), complex), self.work
        for column, spectrum in zip(columns, factor.T, strict=True):
            np.conjugate(spectrum, out=product)
            product *= signal
            self.transform.inverse(product, column)
        return columns.T

    def average(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        sums = np.einsum("nk,nk->n", left, right)
        means = self.transform.inverse(sums, np.empty(self.length, complex))
        means /= self.copies
        return means


def products_for(length: Length) -> Products:
    """The faster kind of `Products` for this length."""
    return LongProducts(length) if not isinstance(length, tuple) and length > VERY_LONG else Products(length)


def from_factor(signal: np.ndarray, left: np.ndarray, **details: Any) -> Estimate:
    """The estimate made of a completed signal, with undamped lines read by shift invariance.

    Parameters
    ----------
    signal : ndarray
        With one axis for each dimension.
    left : ndarray, shape (rows, K)
        The left factor of its Hankel matrix. A long signal's lines are read from it, and a short signal's
        from the matrix itself.
    **details
        Further fields of the `Estimate`.
    """
    box = [hankel.shape(side)[0] for side in signal.shape]
    if signal.size <= LONG or min(box) == 1:  # one row of the box shows no shift
        return lines.from_signal(signal, left.shape[1], dimensions=signal.ndim, **details)
    omegas = lines.shift_omegas(left.reshape(*box, -1))
    return Estimate(signal, omegas, lines.signal_amplitudes(signal, omegas), **details)


def iteration_limit(limit: int, order: int, samples: int, dimensions: int = 1) -> int:
    """`limit`, or at most 20 if there are too few `samples` to determine `order` lines.

    A Hankel matrix of rank K has 2K free complex parameters, so infinitely many fit fewer than 2K samples.
    Each further dimension adds K parameters.
    """
    return limit if samples >= (dimensions + 1) * order else min(limit, UNDERDETERMINED_ITERATIONS)


def settled(
    signal: np.ndarray, last: np.ndarray, values: np.ndarray, indices: np.ndarray, tol: float
) -> bool:
    """Whether an iteration has converged, with or without noise.

    Parameters
    ----------
    signal, last : ndarray, shape (N,)
        The iterate after a step, and before it.
    values, indices : ndarray, shape (M,)
        The samples and their places, counted from 0.
    tol : float
        The step's relative size must be below `tol` plus 1e-3 of the relative misfit to the samples.
    """
    misfit = np.linalg.norm(signal[indices] - values) / np.linalg.norm(values)
    return bool(np.linalg.norm(signal - last) <= (tol + STALL * misfit) * np.linalg.norm(last))


def numerical_rank(signal: np.ndarray, noise_variance: float, samples: int) -> int:
    """How many singular values of a completed signal's Hankel matrix stand for a line.

    A line of amplitude a has the singular value |a| sqrt(rows columns). It counts if it is above 1e-4 of the
    largest, and if |a| is above twice its standard error from `samples` noisy samples.
    """
    matrix = hankel.lift(signal)
    singular = np.linalg.svd(matrix, compute_uv=False)
    floor = max(1e-4 * singular[0], 2 * np.sqrt(matrix.size * noise_variance / samples))
    return int(np.sum(singular > floor))
