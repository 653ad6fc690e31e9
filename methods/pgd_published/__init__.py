"""Projected gradient descent on a Hankel matrix's factors, as published.

The objective f and the start are those of `pgd`. Each step goes down the gradient, of norm g, by the first of
1, 1/2, 1/4, ... that lowers f by step g^2 / 5, and then shortens each row that is longer than the start's
bound. The settings are those of the demo of the program `ProjGD_1D`.

J.-F. Cai, T. Wang and K. Wei, "Spectral compressed sensing via projected gradient descent", SIAM J. Optim.
28(3), 2018.
"""

import numpy as np

from linespec.contract import Count, Estimate, NonNegative, Positive, at_unit_power
from linespec.methods.pgd import Objective, Point, project, spectral_start
from linespec.numerics import lowrank

from . import symmetric

DISPLAY = "PGD"
ORIGIN = "published"
REFERENCES = ("cai2018",)
EVIDENCE = "authors"
MAX_LENGTH = 100_000


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    max_iter: Count = 9_999,
    tol: Positive = 1e-6,
    gradient_tol: NonNegative = 1e-3,
) -> Estimate:
    """Descend until a step changes the signal by less than `tol` of its norm, or g < `gradient_tol`."""
    objective = Objective(values, indices, length)
    start, bound = spectral_start(objective, order, exact=True)
    solver = symmetric.descend if symmetric.suits(start) else descend
    point, iterations, converged = solver(objective, start, bound, max_iter, tol, gradient_tol)
    return lowrank.from_factor(point.signal, point.left, converged=converged, iterations=iterations)


def descend(
    objective: Objective, point: Point, bound: float, max_iter: int, tol: float, gradient_tol: float
) -> tuple[Point, int, bool]:
    """The last point, the steps taken, and whether it met a tolerance."""
    for iteration in range(1, max_iter + 1):
        direction = -objective.gradient(point)
        norm = float(np.linalg.norm(direction))
        quartic = objective.along(point, Point(direction, objective.products))
        step = symmetric.backtrack(quartic[2], quartic[3], quartic[4], norm)

        last = point.signal
        point = Point(project(point.factors + step * direction, bound), objective.products)
        if np.linalg.norm(point.signal - last) < tol * np.linalg.norm(last) or norm < gradient_tol:
            return point, iteration, True
    return point, max_iter, False
