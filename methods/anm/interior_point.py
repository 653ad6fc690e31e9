"""A primal-dual interior-point method that uses the structure of the atomic-norm program.

Minimising over x and t leaves a convex program in the Toeplitz matrix alone:

    minimise (u_0 + y^H C^-1 y) / 2 over T >= 0,   where C = T[samples, samples] + weight I,

and x = T[:, samples] C^-1 y. Write T = sum_j p_j a_j a_j^H over 2N - 1 equispaced atoms, with powers p of
either sign. With a multiplier H >= 0 for the cone, the optimum has

    C q = y,    |a_j[samples]^H q|^2 + a_j^H H a_j = 1 for every j,    H T = 0.

Each iteration is a Newton step on these, in the HKM direction with Mehrotra's corrector. T and H are held in
real form, and since each a_j a_j^H has rank one, the Schur matrix is made of three Gram matrices.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from linespec.lines import atoms

from . import kernels, real_form
from .cone import ROUGH, Point, cholesky, inverse
from .program import Solution

MAX_ITER = 60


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


def solve(values: np.ndarray, indices: np.ndarray, length: int, weight: float, tol: float) -> Solution:
    """Iterate until the duality gap is below `tol` of the objective, or rounding allows no further step."""
    grid = equispaced(length)
    seen, lags = np.asfortranarray(grid.atoms[indices]), np.subtract.outer(np.arange(length), indices)
    moments = np.zeros(2 * length - 1)
    moments[0] = 1.5 * np.linalg.norm(values)
    primal, dual = Point(kernels.lift(moments)), Point(np.eye(length) / length)
    q = values / (moments[0] + weight)

    for iteration in range(MAX_ITER + 1):
        u = real_form.first_column(moments)
        columns = np.r_[u, u[:0:-1].conj()][lags]
        try:
            factor = cholesky(columns[indices] + weight * np.eye(len(values)))
            whitener = inverse(factor)
            whitened = whitener @ values
            cost = moments[0] + np.vdot(whitened, whitened).real
            gap = np.vdot(primal.matrix, dual.matrix) + np.linalg.norm(whitened - q @ factor.conj()) ** 2
            # The residual enters the cost only times the distance from the optimum. It need not reach `tol`,
            # and stops falling where q is not unique, as after an exact recovery.
            residual = abs(1 - abs(q.conj() @ seen) ** 2 - grid.forms(dual.matrix)).max()
            converged = bool(gap < tol * cost and residual**2 < max(tol, 1e-8))
            signal = columns @ (whitened @ whitener.conj())
            solution = Solution(signal, moments, float((weight or 1.0) * cost / 2), converged, iteration)
            if converged or iteration == MAX_ITER:
                break
            d_moments, d_primal, d_dual, d_q = direction(grid, seen, whitener, whitened, primal, dual, q)
            primal, primal_step = primal.advance(d_primal)
            dual, dual_step = dual.advance(d_dual)
        except np.linalg.LinAlgError:
            break
        moments, q = moments + primal_step * d_moments, q + dual_step * d_q
    return solution


def direction(
    grid: Grid,
    seen: np.ndarray,
    whitener: np.ndarray,
    whitened: np.ndarray,
    primal: Point,
    dual: Point,
    q: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The changes of the moments, T, H and q. `whitener` is C^(-1/2), and `whitened` its product with y."""
    polynomial = (q.conj() @ seen).conj()
    slopes = blas.ztrmm(1.0, whitener, seen * polynomial, lower=1, overwrite_b=1)
    schur = cholesky(schur_matrix(grid.real_atoms, primal, dual, slopes), overwrite=True)
    primal_inverse = primal.whitener.T @ primal.whitener

    def newton(target: np.ndarray | float, excess: np.ndarray, data: np.ndarray) -> tuple[np.ndarray, ...]:
        right = excess - 1 - abs(polynomial) ** 2 + 2 * (data.conj() @ slopes).real
        d_powers = blas.dtrsv(schur, blas.dtrsv(schur, right, lower=1), lower=1, trans=1)
        d_moments = grid.moments @ d_powers
        d_primal = kernels.lift(d_moments)
        relative = d_primal @ primal_inverse
        half = (target - dual.matrix - dual.matrix @ relative) / 2
        d_q = (data - slopes @ d_powers) @ whitener.conj() - q
        return d_powers, d_moments, d_primal, relative, half + half.T, d_q

    # The predictor aims at the optimum. How far it gets sets the centring, and it gives the products of two
    # changes that Newton's method leaves out.
    d_powers, _, d_primal, relative, d_dual, d_q = newton(0.0, np.zeros(1), whitened)
    gap = np.vdot(primal.matrix, dual.matrix)
    reached = np.vdot(
        primal.matrix + primal.reach(d_primal, ROUGH) * d_primal,
        dual.matrix + dual.reach(d_dual, ROUGH) * d_dual,
    )
    target = (max(reached, 0.0) / gap) ** 2 * gap / len(d_dual) * primal_inverse - d_dual @ relative
    d_polynomial = (d_q.conj() @ seen).conj()
    _, d_moments, d_primal, _, d_dual, d_q = newton(
        target,
        grid.forms(target) + abs(d_polynomial) ** 2,
        whitened - whitener @ (seen @ (d_powers * d_polynomial)),
    )
    return d_moments, d_primal, d_dual, d_q


def schur_matrix(real_atoms: np.ndarray, primal: Point, dual: Point, slopes: np.ndarray) -> np.ndarray:
    """The lower triangle of (A^T T^-1 A) * (A^T H A) + 2 Re slopes^H slopes."""
    gram = functools.partial(blas.dsyrk, trans=1, lower=1)
    schur = gram(1.0, blas.dtrmm(1.0, primal.whitener, real_atoms, lower=1))
    schur *= gram(1.0, blas.dtrmm(1.0, dual.factor, real_atoms, lower=1, trans_a=1))
    return gram(2.0, slopes.T.view(float).T, beta=1.0, c=schur, overwrite_c=1)
