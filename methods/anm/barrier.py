"""A barrier method for long signals, which never forms the Toeplitz matrix T or a dual matrix.

It solves the reduced program of `interior_point`, in the powers p of T = sum_j p_j a_j a_j^H. As mu falls,

    minimise  costs . p + y^H C^-1 y - mu ln det T,    where C = T[samples, samples] + tau I.

The cost at that minimum, a point of the central path, is within N mu of the optimum. `toeplitz` gives the
barrier's gradient and Hessian in O(N^2) operations, which is the idea of Hansen and Jensen's FastAST. The
Hessian's Cholesky factor still takes O(N^3), so each factor serves for several quasi-Newton steps.

It takes more steps than `interior_point`, but each is far cheaper once N is large.
"""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from . import toeplitz
from .cone import cholesky
from .program import Solution

MAX_ITER = 100  # factorisations of the Hessian
REDUCTION = 8.0  # of mu, from one centred point to the next; above about 10, steps jam at the cone's boundary
STEPS = 16  # the most quasi-Newton steps with one factor
# Bounds on the squared Newton decrement, in units of mu: to stop the steps, and to accept a point as centred.
# The first is stricter because an old factor underestimates the decrement.
SETTLED, CENTRED = 0.2, 5.0
FLATTENING = 0.4  # a line search ends when the slope has fallen to this share of its first value
BLOCK = 256  # columns of the Hessian that are formed at once, with several channels


class Program:
    """The samples and the cost.

    Parameters
    ----------
    values, indices : ([L,] M) complex, and (M,) int
        The samples, with a row for each channel, and their places.
    costs : (2N - 1,) float
        The cost of a unit of power in each atom: 1 for the plain atomic norm.
    tau, radius : float
        How noise is allowed for: by a fixed weight, by a bound on the norm of the misfit, or not at all.
    """

    def __init__(
        self, values: np.ndarray, indices: np.ndarray, costs: np.ndarray, tau: float = 0, radius: float = 0
    ) -> None:
        self.values, self.indices, self.costs, self.tau, self.radius = values, indices, costs, tau, radius
        self.length = (len(costs) + 1) // 2
        places = indices.astype(np.int32)
        self.lags = places - places[:, None]  # of C's transpose


class Point:
    """The cost and its gradient at these `powers`. A LinAlgError is raised unless T is positive definite."""

    def __init__(self, program: Program, powers: np.ndarray, tau_guess: float = 1.0) -> None:
        self.powers, self.column = powers, toeplitz.first_column(powers)
        self.inverse = toeplitz.Inverse(self.column)
        self._solve_samples(program, tau_guess if program.radius else program.tau)
        if program.radius:
            self._meet_radius(program)

        dual = np.zeros((*self.q.shape[:-1], program.length), complex)
        dual[..., program.indices] = self.q
        self.polynomial = toeplitz.correlations(dual)  # a_j^H q, ([L,] 2N - 1)
        self._gradient = program.costs - np.sum(abs(np.atleast_2d(self.polynomial)) ** 2, axis=0)
        self.cost = float(program.costs @ powers + np.vdot(program.values, self.q).real)
        if program.radius:
            self.cost -= program.radius**2 / self.tau

    def gradient(self, mu: float) -> np.ndarray:
        """Of the cost and the barrier together, (2N - 1,)."""
        return self._gradient - mu * self.inverse.forms

    def signal(self) -> np.ndarray:
        """x = T[:, samples] q = sum_j p_j a_j (a_j^H q), ([L,] N)."""
        return np.fft.fft(self.powers * self.polynomial)[..., : len(self.column)]

    def moments(self) -> np.ndarray:
        """T as `real_form` describes it, (2N - 1,)."""
        return np.concatenate([self.column.real, self.column.imag[1:]])

    def _solve_samples(self, program: Program, tau: float) -> None:
        """Factor C at this tau, and solve C q = y."""
        entries = np.concatenate([self.column, self.column[:0:-1].conj()])
        entries[0] += tau
        self.tau, self.factor = tau, cholesky(entries[program.lags].T, overwrite=True)
        self.q = lapack.zpotrs(self.factor, program.values.T, lower=1)[0].T

    def _meet_radius(self, program: Program) -> None:
        """Find the tau at which the misfit, tau q, has the norm `radius`. It is Newton's method of `ball`."""
        last_error = np.inf
        for _ in range(50):
            squared_norm = np.vdot(self.q, self.q).real
            error = self.tau * np.sqrt(squared_norm) / program.radius - 1
            if abs(error) < 1e-11 or 1e-4 > abs(error) >= last_error:  # the second: only rounding is left
                return
            whitened = blas.ztrsv(self.factor, self.q, lower=1)
            slope = 1 - self.tau * np.vdot(whitened, whitened).real / squared_norm
            self._solve_samples(program, self.tau / max(1 + error / max(slope, 1e-12), 0.01))
            last_error = abs(error)


class Centre(NamedTuple):
    """A point near the central path, its mu, and the number of factorisations so far."""

    point: Point
    mu: float
    iterations: int

    def within(self, tol: float) -> bool:
        """Whether the duality gap, N mu, is below `tol` of the cost."""
        return len(self.point.column) * self.mu < tol * self.point.cost


def solve(values: np.ndarray, indices: np.ndarray, length: int, tau: float, tol: float) -> Solution:
    """The plain atomic norm, until the duality gap is below `tol` of the objective."""
    program = Program(values, indices, np.ones(2 * length - 1), tau)
    aim = tol / 10  # the last step of `interior_point` overshoots by about as much, so both are as accurate
    for centre in path(program, *cold_start(program), aim):
        if centre.within(aim):
            break
    point = centre.point
    objective = (tau or 1.0) * point.cost / 2
    return Solution(point.signal(), point.moments(), objective, centre.within(tol), centre.iterations)


def cold_start(program: Program) -> tuple[Point, float]:
    """A multiple of the identity, and its mu, for costs that are all equal."""
    cost = program.costs[0]
    total_power = 1.5 * np.linalg.norm(program.values) / np.sqrt(cost)  # the best multiple, and half again
    powers = np.full(len(program.costs), total_power / len(program.costs))
    return Point(program, powers), float(cost * total_power / program.length / 2)


def path(program: Program, point: Point, mu: float, tol: float) -> Iterator[Centre]:
    """Centred points for a falling mu, which aims no lower than a relative gap of `tol` needs.

    It ends after `MAX_ITER` factorisations, or when rounding allows no further step. The last point is then
    given with the mu of the last centred one, or with infinity.
    """
    centred_mu, iteration = np.inf, 0
    with contextlib.suppress(np.linalg.LinAlgError):
        for iteration in range(1, MAX_ITER + 1):
            factor = hessian_factor(program, point, mu)
            gradient = point.gradient(mu)
            if gradient @ _solve(factor, gradient) < CENTRED * mu:
                yield Centre(point, mu, iteration)
                # The factor of the old mu makes the first step follow the tangent of the central path.
                centred_mu = mu
                mu = min(mu / 1.2, max(mu / REDUCTION, 0.9 * tol * point.cost / program.length))
            point = descend(program, point, mu, factor)
            del factor  # before the next one is formed: it is the largest array
    yield Centre(point, centred_mu, iteration)


def descend(program: Program, point: Point, mu: float, factor: np.ndarray) -> Point:
    """Limited-memory BFGS steps towards the centre for `mu`, whose first Hessian is that of `factor`."""
    history: list[tuple[np.ndarray, np.ndarray]] = []  # each step, and its change in the gradient
    for _ in range(STEPS):
        gradient = point.gradient(mu)
        direction, shares = -gradient, []
        for step, change in reversed(history):
            shares.append(step @ direction / (step @ change))
            direction = direction - shares[-1] * change
        direction = _solve(factor, direction)
        for (step, change), share in zip(history, reversed(shares), strict=True):
            direction = direction + (share - change @ direction / (step @ change)) * step
        if history and -gradient @ direction < SETTLED * mu:
            break

        moved = line_search(program, point, mu, direction)
        step, change = moved.powers - point.powers, moved.gradient(mu) - gradient
        if not step @ change > 0:  # the function is strictly convex, so this is rounding
            if history:
                break
            raise np.linalg.LinAlgError("rounding allows no further step")
        history.append((step, change))
        point = moved
    return point


def line_search(program: Program, point: Point, mu: float, direction: np.ndarray) -> Point:
    """A point near the minimum along `direction`. It bisects on the slope: values round too much."""
    first_slope = point.gradient(mu) @ direction
    best, short, long, step = point, 0.0, np.inf, 1.0
    for _ in range(20):
        try:
            trial = Point(program, point.powers + step * direction, point.tau)
            slope = trial.gradient(mu) @ direction
        except np.linalg.LinAlgError:  # outside the cone
            slope = np.inf
        if abs(slope) < -FLATTENING * first_slope:
            return trial
        if slope < 0:
            best, short = trial, step
        else:
            long = step
        step = 2 * step if long == np.inf else (short + long) / 2
    return best


def hessian_factor(program: Program, point: Point, mu: float) -> np.ndarray:
    """The Hessian's lower Cholesky factor. Where rounding makes it indefinite, its diagonal is raised."""
    for loading in (1e-14, 1e-11, 1e-8):
        matrix = hessian(program, point, mu)
        matrix[np.diag_indices_from(matrix)] *= 1 + loading
        with contextlib.suppress(np.linalg.LinAlgError):
            return cholesky(matrix, overwrite=True)
        del matrix
    raise np.linalg.LinAlgError("the Hessian is not positive definite")


def hessian(program: Program, point: Point, mu: float) -> np.ndarray:
    """The lower triangle of mu |a_j^H T^-1 a_k|^2 + 2 Re(conj(g_j) a_j^H C^-1 a_k g_k); g_j = a_j^H q."""
    size = len(program.costs)
    atoms = toeplitz.sampled_atoms(program.indices, size).T
    slopes = blas.ztrsm(1.0, point.factor, atoms, lower=1, overwrite_b=1)  # C^(-1/2) a_j, (M, 2N - 1)
    gains = point.polynomial
    if gains.ndim == 1:  # only the real part is needed, at half the cost
        slopes *= gains
        matrix = blas.dsyrk(2.0, slopes.T.view(float).T, trans=1, lower=1)
    else:
        matrix = np.zeros((size, size), order="F")
        for first in range(0, size, BLOCK):
            block = slice(first, first + BLOCK)
            gram = slopes[:, block].conj().T @ slopes[:, first:]
            matrix[first:, block] = 2 * (gram * (gains[:, block].conj().T @ gains[:, first:])).real.T

    if program.radius:  # tau follows T, which adds a term of rank one: see `ball.stretch`
        whitened = blas.ztrsv(point.factor, point.q, lower=1)
        curvature = np.vdot(point.q, point.q).real / point.tau - np.vdot(whitened, whitened).real
        matrix = blas.dsyr(2 / curvature, (whitened.conj() @ slopes).real, lower=1, a=matrix, overwrite_a=1)
    point.inverse.add_squared_gram(mu, matrix)
    return matrix


def _solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    return blas.dtrsv(factor, blas.dtrsv(factor, right, lower=1), lower=1, trans=1)
