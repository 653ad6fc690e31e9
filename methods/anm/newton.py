"""One step of `interior_point`: Newton's method in the HKM direction, with Mehrotra's corrector.

T and H are held in real form, and since each a_j a_j^H has rank one, the Schur matrix is made of three Gram
matrices.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from linespec.lines import atoms
from linespec.numerics.matmul import matmul

from . import kernels, real_form
from .cone import ROUGH, Point, cholesky


class Grid(NamedTuple):
    """The 2N - 1 equispaced atoms."""

    atoms: np.ndarray  # (N, 2N - 1)
    real_atoms: np.ndarray  # the same in real form
    moments: np.ndarray  # from powers to moments, (2N - 1, 2N - 1)

    def lift(self, powers: np.ndarray) -> np.ndarray:
        """sum_j powers[j] a_j a_j^T."""
        return kernels.lift(self.moments @ powers)

    def forms(self, matrix: np.ndarray) -> np.ndarray:
        """a_j^T matrix a_j for every j."""
        return kernels.lift_adjoint(matrix) @ self.moments


@functools.lru_cache(maxsize=1)
def equispaced(length: int) -> Grid:
    times, omegas = np.arange(length), np.linspace(0, 2 * np.pi, 2 * length - 1, endpoint=False)
    plain, centred = atoms(times, omegas), atoms(times - (length - 1) / 2, omegas)
    real = np.asfortranarray((real_form.unitary(length).conj().T @ centred).real)
    return Grid(plain, real, np.vstack([plain.real, plain.imag[1:]]))


class Fit(NamedTuple):
    """The part of Newton's equations that comes from the samples."""

    seen: np.ndarray  # the grid's atoms on the samples
    whitener: np.ndarray  # C^(-1/2)
    whitened: np.ndarray  # its product with y, ([L,] M)
    stretch: np.ndarray | None  # `ball.stretch`, if tau follows T

    def stretched(self, change: np.ndarray) -> np.ndarray:
        """C^(1/2) q after a step, from what it would be at a fixed tau."""
        if self.stretch is None:
            return change
        return change + self.stretch * np.vdot(self.stretch, change - self.whitened).real


def over_channels(array: np.ndarray) -> np.ndarray:
    """The sum of the rows, if there are any: ([L,] atoms) to (atoms,)."""
    return array if array.ndim == 1 else array.sum(axis=0)


def direction(
    grid: Grid, costs: np.ndarray, fit: Fit, primal: Point, dual: Point, q: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The changes of the moments, T, H and q. `costs` are a_j^H W a_j."""
    seen, whitener, whitened, stretch = fit
    polynomial = (q.conj() @ seen).conj()
    # The power of atom j moves C^(1/2) q by slopes[:, j] times gains[:, j].
    # The gains of a single channel go into the slopes.
    gains = polynomial if q.ndim > 1 else 1.0
    slopes = blas.ztrmm(1.0, whitener, seen if q.ndim > 1 else seen * polynomial, lower=1)
    schur = schur_matrix(grid.real_atoms, primal, dual, slopes, gains)
    if stretch is not None:
        schur = blas.dsyr(2.0, (stretch.conj() @ slopes).real, lower=1, a=schur, overwrite_a=1)
    schur = cholesky(schur, overwrite=True)
    primal_inverse = primal.whitener.T @ primal.whitener

    def newton(target: np.ndarray | float, excess: np.ndarray, data: np.ndarray) -> tuple[np.ndarray, ...]:
        pull = over_channels(fit.stretched(data).conj() @ slopes * gains).real
        right = excess - costs - over_channels(abs(polynomial) ** 2) + 2 * pull
        d_powers = blas.dtrsv(schur, blas.dtrsv(schur, right, lower=1), lower=1, trans=1)
        d_moments = grid.moments @ d_powers
        d_primal = kernels.lift(d_moments)
        relative = matmul(d_primal, primal_inverse)
        d_dual = matmul(dual.matrix, relative)
        d_dual += dual.matrix
        d_dual -= target
        d_dual = -0.5 * (d_dual + d_dual.T)
        d_q = fit.stretched(data - (gains * d_powers) @ slopes.T) @ whitener.conj() - q
        return d_powers, d_moments, d_primal, relative, d_dual, d_q

    # The predictor aims at the optimum. How far it gets sets the centring, and it gives the products of two
    # changes that Newton's method leaves out.
    d_powers, _, d_primal, relative, d_dual, d_q = newton(0.0, np.zeros(1), whitened)
    gap = np.vdot(primal.matrix, dual.matrix)
    reached = np.vdot(
        primal.matrix + primal.reach(d_primal, ROUGH) * d_primal,
        dual.matrix + dual.reach(d_dual, ROUGH) * d_dual,
    )
    target = (max(reached, 0.0) / gap) ** 2 * gap / len(d_dual) * primal_inverse - matmul(d_dual, relative)
    d_polynomial = (d_q.conj() @ seen).conj()
    _, d_moments, d_primal, _, d_dual, d_q = newton(
        target,
        grid.forms(target) + over_channels(abs(d_polynomial) ** 2),
        whitened - (d_powers * d_polynomial) @ seen.T @ whitener.T,
    )
    return d_moments, d_primal, d_dual, d_q


def schur_matrix(
    real_atoms: np.ndarray, primal: Point, dual: Point, slopes: np.ndarray, gains: np.ndarray | float = 1.0
) -> np.ndarray:
    """The lower triangle of (A^T T^-1 A) * (A^T H A) + 2 Re (slopes^H slopes) * (gains^H gains)."""
    gram = functools.partial(blas.dsyrk, trans=1, lower=1)
    schur = gram(1.0, blas.dtrmm(1.0, primal.whitener, real_atoms, lower=1))
    schur *= gram(1.0, blas.dtrmm(1.0, dual.factor, real_atoms, lower=1, trans_a=1))
    if not isinstance(gains, np.ndarray):  # only the real part is needed, at half the cost
        return gram(2.0 * gains**2, slopes.T.view(float).T, beta=1.0, c=schur, overwrite_c=1)
    schur += (blas.zherk(2.0, slopes, trans=2, lower=1) * blas.zherk(1.0, gains, trans=2, lower=1)).real
    return schur
