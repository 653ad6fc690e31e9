"""Cadzow plug-and-play gradient descent (CPGD), with the settings of its authors' simulation.

For missing samples, the authors' gradient step just puts the samples back. So from x = 0, repeat

    x <- cadzow(x, with y written on the samples).

`cadzow` repeats ten times: cut the signal's Hankel matrix to rank K, and average its antidiagonals.

M. Simeoni, A. Besson, P. Hurley and M. Vetterli, "CPGD: Cadzow plug-and-play gradient descent for
generalised FRI", IEEE Trans. Signal Process. 69, 2021. Their code takes a full SVD for every cut. Here
subspace iteration, started from the earlier rounds' singular vectors, finds the same matrix faster.
"""

import numpy as np
from scipy.linalg import lapack

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods.pgd_published import transform
from linespec.numerics import hankel

DISPLAY = "CPGD"
ORIGIN = "published"
REFERENCES = ("simeoni2021",)
EVIDENCE = "authors"
SEARCH = {"cadzow_rounds": [1, 2, 5, 10], "max_iter": [10, 30, 100, 500]}
MAX_LENGTH = 2_048

ACCURACY = 1e-6  # subspace iteration ends at this relative residual. The error after that pass is far less
PASSES = 40  # if that takes more passes, the full SVD is taken
EXTRAPOLATION = ([1], [2, -1], [3, -3, 1])  # weights of the last bases in the next one's guess, newest first


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    cadzow_rounds: Count = 10,
    max_iter: Count = 500,
    tol: Positive = 1e-4,
) -> Estimate:
    """Iterate until a round changes the signal by less than `tol` of its norm."""
    cuts = [Cut(length, order) for _ in range(cadzow_rounds)]
    signal = np.zeros(length, complex)
    converged, iterations = False, 0
    while not converged and iterations < max_iter:
        last, signal = signal, signal.copy()
        signal[indices] = values
        for cut in cuts:
            signal = cut(signal)
        converged = bool(np.linalg.norm(signal - last) < tol * np.linalg.norm(last))
        iterations += 1
    return lines.from_signal(signal, order, converged=converged, iterations=iterations)


class Cut:
    """One of the rounds of Cadzow's method. It remembers its subspace from one round of CPGD to the next.

    The Hankel matrix H is the squarest one with more rows than columns. On a square matrix the authors' code
    assumes conjugate-symmetric data.
    """

    def __init__(self, length: int, rank: int) -> None:
        self.rank, self.columns = rank, length // 2
        self.rows = length + 1 - self.columns
        self.copies = hankel.copies(self.rows, self.columns)
        self.roots = transform.roots_of_unity(length)
        self.bases: list[np.ndarray] = []  # conj(V) of the last calls, for right singular vectors V

    def __call__(self, signal: np.ndarray) -> np.ndarray:
        """The means of the antidiagonals of the rank-K part of the signal's Hankel matrix."""
        if self.bases:
            weights = EXTRAPOLATION[len(self.bases) - 1]
            guess = np.asarray(sum(w * basis for w, basis in zip(weights, self.bases, strict=True)))
            try:
                result, basis = self.by_subspace_iteration(signal, guess)
                self.bases = [basis, *self.bases[: len(EXTRAPOLATION) - 1]]
                return result
            except np.linalg.LinAlgError:  # the rank is below K, or two singular values nearly tie at K
                pass
        left, singular, right = np.linalg.svd(hankel.lift(signal, self.rows), full_matrices=False)
        left, right = left[:, : self.rank] * singular[: self.rank], right[: self.rank]
        self.bases = [right.T.copy()]
        return hankel.average(left @ right)

    def by_subspace_iteration(self, signal: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the new signal and conj(V), given a guess at conj(V), (columns, K).

        A pass takes the orthonormal U with U R = H V. The best fit to H in the span of U is U Z^H, where
        Z = H^H U. It is the rank-K part of H once Z equals V R^H.
        """
        roots = self.roots
        enough = ACCURACY**2 * self.copies @ abs(signal) ** 2
        for _ in range(PASSES):
            basis = basis @ inverse_factor(basis)[1]
            left = transform.correlate(signal, transform.forward(basis, roots), roots, self.rows)
            factor, inverse = inverse_factor(left)
            left_spectra = transform.forward(left @ inverse, roots)
            right = transform.correlate(signal, left_spectra, roots, self.columns)  # conj(Z)
            change, basis = right - basis @ factor.T, right @ inverse.T
            if np.vdot(change, change).real < enough:
                return transform.average(
                    left_spectra, transform.forward(right, roots), self.copies, roots
                ), basis
        raise np.linalg.LinAlgError("subspace iteration did not converge")


def inverse_factor(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangular R of a matrix's QR factorisation, and its inverse, by Cholesky's method."""
    factor, failed = lapack.zpotrf(matrix.conj().T @ matrix)
    if failed:
        raise np.linalg.LinAlgError("the columns are dependent")
    return factor, lapack.ztrtri(factor)[0]
