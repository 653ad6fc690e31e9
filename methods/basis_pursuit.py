"""Basis pursuit: the smallest l1 norm on an oversampled Fourier grid.

Minimise |c|_1 subject to A c = y. With noise of variance sigma^2, minimise |y - A c|^2 / 2 + tau |c|_1,
where tau = weight sigma sqrt(M ln N). The signal is the sum of all the atoms. A line between grid points
shows on its neighbours, so each peak of |c| is reported as one line, at its grid point.

S. S. Chen, D. L. Donoho and M. A. Saunders, "Atomic decomposition by basis pursuit", SIAM Journal on
Scientific Computing 20(1), 1998.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.numerics.debias import debiased
from linespec.numerics.dictionary import Dictionary, peaks

DISPLAY = "BP"
ORIGIN = "tuned"
REFERENCES = ("chen1998",)
EVIDENCE = "description"
SEARCH = {"weight": (0.05, 3, "log"), "oversampling": [4, 16, 64], "debias": [False, True]}
MAX_LENGTH = 2500
NEGLIGIBLE = 1e-3  # a peak below this, on samples of unit power, is not reported as a line

TOLERANCE = 1e-6  # on the relative duality gap and the relative misfit
MAX_ITERATIONS = 60


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    oversampling: Count = 64,
    weight: Positive = 0.6,
    debias: bool = False,
) -> Estimate:
    """Solve the program on a grid of `oversampling` points for each Fourier bin.

    With `debias`, the amplitudes of the peaks are fitted to the samples again, by least squares, and the
    signal is the sum of those lines alone. That undoes the shrinkage of the l1 penalty.
    """
    grid = Dictionary(indices, length, oversampling)
    tau = weight * np.sqrt(noise_variance * len(values) * np.log(max(length, 2)))
    coefficients, converged, iterations = solve(grid, values, tau)
    signal, magnitudes = grid.signal(coefficients), abs(coefficients)
    places = peaks(magnitudes)
    omegas = grid.spacing * places[magnitudes[places] > NEGLIGIBLE]
    objective = magnitudes.sum()
    if tau:
        objective = tau * objective + np.linalg.norm(values - signal[indices]) ** 2 / 2
    amplitudes = lines.fit_amplitudes(signal, np.arange(length), omegas)
    found = Estimate(
        signal, omegas, amplitudes, converged=converged, iterations=iterations, objective=float(objective)
    )
    return debiased(found, values, indices) if debias else found


# The solver is a primal-dual interior-point method with Mehrotra's predictor and corrector:
#
#     primal: minimise sum(t) + tau |q|^2 / 2     subject to A c + tau q = y and |c| <= t
#     dual:   maximise Re(y^H q) - tau |q|^2 / 2  subject to |A^H q| <= 1
#
# So (t, c) and (1, -A^H q) lie in second-order cones {(t, c): |c| <= t}, one for each grid point. However
# fine the grid, a Newton step is one real system of size 2M, whose entries come from two FFTs.


class Point(NamedTuple):
    """One point (t, c) in each cone: its `head` and its `tail`."""

    head: np.ndarray  # real, (G,)
    tail: np.ndarray  # complex, (G,)

    def plus(self, other: "Point", step: float = 1.0) -> "Point":
        return Point(self.head + step * other.head, self.tail + step * other.tail)

    def determinant(self) -> np.ndarray:
        """Positive inside the cone, and zero on its boundary."""
        return self.head**2 - inner(self.tail, self.tail)

    def dot(self, other: "Point") -> float:
        return float(self.head @ other.head + np.vdot(self.tail, other.tail).real)

    def times(self, other: "Point") -> "Point":
        """The Jordan product, whose identity is (1, 0)."""
        head = self.head * other.head + inner(self.tail, other.tail)
        return Point(head, self.head * other.tail + other.head * self.tail)

    def over(self, other: "Point") -> "Point":
        """The point whose Jordan product with `other` is this one."""
        head = (other.head * self.head - inner(other.tail, self.tail)) / other.determinant()
        return Point(head, (self.tail - head * other.tail) * (1 / other.head))

    def reach(self, direction: "Point") -> float:
        """The longest step along `direction` that stays in all the cones."""
        determinant = self.determinant()
        mixed = self.head * direction.head - inner(self.tail, direction.tail)
        root = np.sqrt(np.maximum(mixed**2 - determinant * direction.determinant(), 0))
        return 1 / max(float(np.max((root - mixed) / determinant)), 1e-12)


class Scaling:
    """The Nesterov-Todd scaling of an interior pair: the symmetric W with W W dual = primal."""

    def __init__(self, primal: Point, dual: Point) -> None:
        first, second = np.sqrt(primal.determinant()), np.sqrt(dual.determinant())
        norm = np.sqrt(2 + 2 * primal.times(dual).head / (first * second))
        self.gain = np.sqrt(first / second)
        self.head = (primal.head / first + dual.head / second) / norm
        self.tail = primal.tail * (1 / (first * norm)) - dual.tail * (1 / (second * norm))

    def __call__(self, point: Point) -> Point:
        along = inner(self.tail, point.tail)
        tail = point.tail + (point.head + along / (1 + self.head)) * self.tail
        return Point(self.gain * (self.head * point.head + along), self.gain * tail)


def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner products of complex numbers seen as vectors in the plane."""
    return (first.conj() * second).real


class Solution(NamedTuple):
    """The coefficients c, (G,), and how the solver ended."""

    coefficients: np.ndarray
    converged: bool
    iterations: int


def solve(grid: Dictionary, values: np.ndarray, tau: float) -> Solution:
    """Minimise |c|_1 + |y - A c|^2 / (2 tau), or |c|_1 subject to A c = y if tau is 0."""
    start = grid.correlate(values) / grid.size  # this fits the samples, because A A^H = size I
    primal = Point(np.full(grid.size, 2 * abs(start).max()), start)
    dual = Point(np.ones(grid.size), np.zeros(grid.size, complex))
    multiplier = np.zeros(len(values), complex)
    for iteration in range(MAX_ITERATIONS):
        misfit = values - grid.apply(primal.tail) - tau * multiplier
        gap = primal.dot(dual)
        if max(gap / max(primal.head.sum(), 1e-3), abs(misfit).max()) < TOLERANCE:
            return Solution(primal.tail, True, iteration)
        if min(primal.determinant().min(), dual.determinant().min()) <= 0:
            break  # rounding errors have put an iterate on the boundary of a cone
        scaling = Scaling(primal, dual)
        try:
            newton = NewtonSystem(grid, scaling, tau, misfit)
        except linalg.LinAlgError:
            break
        centre = scaling(dual)

        # The predictor aims at a gap of zero. How far it gets sets the centring of the corrector.
        guess = newton.solve(Point(-centre.head, -centre.tail))
        reach = min(1, centre.reach(guess.scaled_primal), centre.reach(guess.scaled_dual))
        cross = guess.scaled_primal.times(guess.scaled_dual)
        aim = Point((1 - reach) ** 3 * gap / grid.size - cross.head, -cross.tail)
        step = newton.solve(aim.over(centre).plus(centre, -1))

        reach = min(1, 0.98 * centre.reach(step.scaled_primal), 0.98 * centre.reach(step.scaled_dual))
        primal = primal.plus(scaling(step.scaled_primal), reach)
        dual = dual.plus(step.dual, reach)
        multiplier = multiplier + reach * step.multiplier
    return Solution(primal.tail, False, iteration + 1)


class Step(NamedTuple):
    """The changes that one Newton step makes."""

    multiplier: np.ndarray
    dual: Point
    scaled_dual: Point  # W times the change in the dual point
    scaled_primal: Point  # the change in the primal point is W times this


class NewtonSystem:
    """The linearised optimality conditions at one iterate, factorised once for both of its steps."""

    def __init__(self, grid: Dictionary, scaling: Scaling, tau: float, misfit: np.ndarray) -> None:
        self.grid, self.scaling, self.misfit = grid, scaling, misfit
        # On the tail of a cone, W W acts as z -> gain^2 ((1 + |w|^2) z + w^2 conj(z)).
        linear = grid.gram((scaling.gain * scaling.head) ** 2) + tau * np.eye(len(misfit))
        conjugate = grid.pseudo_gram((scaling.gain * scaling.tail) ** 2)
        plus, minus = linear + conjugate, linear - conjugate
        matrix = np.block([[plus.real, -minus.imag], [plus.imag, minus.real]])
        matrix[np.diag_indices_from(matrix)] *= 1 + 1e-14
        self.factor = linalg.cho_factor(matrix.T, overwrite_a=True)  # in this order it needs no copy

    def solve(self, total: Point) -> Step:
        """The step that removes the misfit, and whose scaled primal and dual parts add up to `total`."""
        right = self.misfit - self.grid.apply(self.scaling(total).tail)
        real, imaginary = np.split(linalg.cho_solve(self.factor, np.concatenate([right.real, right.imag])), 2)
        multiplier = real + 1j * imaginary
        dual = Point(np.zeros(self.grid.size), self.grid.correlate(-multiplier))
        scaled_dual = self.scaling(dual)
        return Step(multiplier, dual, scaled_dual, total.plus(scaled_dual, -1))
