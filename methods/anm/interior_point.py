"""A primal-dual interior-point method that uses the structure of the atomic-norm program, for short signals.

Minimising over x and t leaves a convex program in the Toeplitz matrix alone:

    minimise tr(W T) + y^H C^-1 y over T >= 0,   where C = T[samples, samples] + tau I,

and x = T[:, samples] C^-1 y. The plain atomic norm has W = I / N, and is half of this cost. Write
T = sum_j p_j a_j a_j^H over 2N - 1 equispaced atoms, with powers p of either sign. With a multiplier H >= 0
for the cone, the optimum has

    C q = y,    |a_j[samples]^H q|^2 + a_j^H H a_j = a_j^H W a_j for every j,    H T = 0.

Each iteration is a Newton step on these. W, T and H are held in real form.

With L channels y, q and x have a row for each, and their terms in the cost and in the optimum's equation are
sums over those rows.
"""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import ball, kernels, newton, real_form
from .cone import Point, cholesky, inverse
from .program import Solution

MAX_ITER = 60


class Program(NamedTuple):
    """The samples and the cost. Noise is allowed for by a weight `tau`, or by a misfit up to `radius`."""

    values: np.ndarray  # ([L,] M)
    indices: np.ndarray
    prices: np.ndarray  # of the moments: tr(W T) = prices @ moments, (2N - 1,)
    tau: float = 0.0
    radius: float = 0.0


class Iterate(NamedTuple):
    """The unknowns. `moments` are the real numbers that define T: see `real_form.lifting`."""

    moments: np.ndarray
    primal: Point  # T
    dual: Point  # H
    q: np.ndarray


class Progress(NamedTuple):
    """An iterate, with its signal, its cost, its duality gap, and the largest error in the dual equations."""

    iterate: Iterate
    signal: np.ndarray
    cost: float
    gap: float
    residual: float

    def within(self, tol: float) -> bool:
        """Whether the duality gap is below `tol` of the cost."""
        # The residual enters the cost only times the distance from the optimum. It need not reach `tol`,
        # and stops falling where q is not unique, as after an exact recovery.
        return bool(self.gap < tol * self.cost and self.residual**2 < max(tol, 1e-8))


def solve(values: np.ndarray, indices: np.ndarray, length: int, tau: float, tol: float) -> Solution:
    """The plain atomic norm, W = I / N, until the duality gap is below `tol` of the objective."""
    prices = np.eye(1, 2 * length - 1)[0]
    program = Program(values, indices, prices, tau)
    for iteration, at in enumerate(path(program, cold_start(program))):
        converged = at.within(tol)
        solution = Solution(at.signal, at.iterate.moments, (tau or 1.0) * at.cost / 2, converged, iteration)
        if converged:
            break
    return solution


def cold_start(program: Program) -> Iterate:
    """Multiples of the identity, for a W that is one."""
    trace, length = program.prices[0], (len(program.prices) + 1) // 2
    moments = np.zeros(2 * length - 1)
    moments[0] = 1.5 * np.linalg.norm(program.values) / np.sqrt(trace)  # the best multiple, and half again
    primal, dual = Point(kernels.lift(moments)), Point(trace * np.eye(length) / length)
    return Iterate(moments, primal, dual, program.values / (moments[0] + program.tau))


def path(program: Program, start: Iterate) -> Iterator[Progress]:
    """The iterates from `start` on, up to `MAX_ITER` steps or until rounding allows no further one."""
    values, indices, prices, tau, radius = program
    moments, primal, dual, q = start
    length = len(primal.matrix)
    grid = newton.equispaced(length)
    seen = np.asfortranarray(grid.atoms[indices])  # the atoms on the samples
    lags = np.subtract.outer(np.arange(length), indices)
    costs = prices @ grid.moments

    with contextlib.suppress(np.linalg.LinAlgError):
        for _ in range(MAX_ITER + 1):
            u = real_form.first_column(moments)
            columns = np.concatenate([u, u[:0:-1].conj()])[lags]  # T[:, samples]
            if radius:
                tau = ball.weight(columns[indices], values, radius)
            factor = cholesky(columns[indices] + tau * np.eye(len(indices)))
            whitener = inverse(factor)
            whitened = values @ whitener.T
            cost = prices @ moments + np.vdot(whitened, whitened).real
            if radius:
                cost -= radius**2 / tau
            gap = np.vdot(primal.matrix, dual.matrix) + np.linalg.norm(whitened - q @ factor.conj()) ** 2
            powers = newton.over_channels(abs(q.conj() @ seen) ** 2)
            residual = abs((costs - powers - grid.forms(dual.matrix)) / costs).max()
            signal = (whitened @ whitener.conj()) @ columns.T
            yield Progress(Iterate(moments, primal, dual, q), signal, float(cost), float(gap), residual)

            stretch = ball.stretch(whitener, whitened, tau) if radius else None
            fit = newton.Fit(seen, whitener, whitened, stretch)
            d_moments, d_primal, d_dual, d_q = newton.direction(grid, costs, fit, primal, dual, q)
            primal, primal_step = primal.advance(d_primal)
            dual, dual_step = dual.advance(d_dual)
            moments, q = moments + primal_step * d_moments, q + dual_step * d_q
