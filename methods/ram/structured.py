"""The rounds of RAM by the fast solvers of `anm`, each started from the one before."""

import numpy as np

from linespec.methods.anm import barrier, interior_point, kernels, newton, real_form, toeplitz
from linespec.methods.anm.cone import Point
from linespec.methods.anm.interior_point import Iterate, Program, Progress

# A round need only be solved as finely as it moves the signal. Its relative duality gap is taken down to a
# share of that move (root mean square, at unit power), kept between two bounds.
GAP_PER_MOVE, FINEST_GAP, COARSEST_GAP = 0.1, 1e-8, 1e-3
# A start backs off from the cone's boundary, by a share of the largest relative change in an atom's cost.
RETREAT_PER_CHANGE, LEAST_RETREAT = 0.3, 1e-5
PATIENCE = 20  # steps, twice what a round takes from the centre: a start that needs more is stuck


class Short:
    """The rounds for a short signal, by `interior_point`. The misfit may have a norm of `radius`."""

    def __init__(self, values: np.ndarray, indices: np.ndarray, length: int, radius: float) -> None:
        self.values, self.indices, self.length, self.radius = values, indices, length, radius
        self.end: Progress | None = None
        self.costs = np.zeros(2 * length - 1)

    def solve(self, last: np.ndarray, eps: float) -> tuple[np.ndarray, np.ndarray]:
        """The signal and the moments of T, given the moments of the round before."""
        root = Point(kernels.lift(last) + eps * np.eye(self.length)).whitener
        weights = root.T @ root
        program = Program(self.values, self.indices, kernels.lift_adjoint(weights), radius=self.radius)
        costs = newton.equispaced(self.length).forms(weights)

        if self.end is None:
            end, _ = self.follow(program, interior_point.cold_start(program))
        else:
            retreat = retreat_for(self.costs, costs)
            end, jammed = self.follow(program, backed_off(self.end.iterate, weights, eps, retreat), PATIENCE)
            if jammed:
                end, _ = self.follow(program, backed_off(self.end.iterate, weights, eps, 1.0))
        self.end, self.costs = end, costs
        return end.signal, end.iterate.moments

    def follow(self, program: Program, start: Iterate, patience: float = np.inf) -> tuple[Progress, bool]:
        """The first accurate enough iterate, or else the last, and whether `patience` steps passed."""
        before = self.end.signal if self.end else np.zeros(self.length)
        for steps, at in enumerate(interior_point.path(program, start)):
            if steps and at.within(gap_for(at.signal - before)):
                break
            if steps >= patience:
                return at, True
        return at, False


class Long:
    """The rounds for a long signal, by `barrier`. The misfit may have a norm of `radius`."""

    def __init__(self, values: np.ndarray, indices: np.ndarray, length: int, radius: float) -> None:
        self.values, self.indices, self.radius = values, indices, radius
        self.end: barrier.Centre | None = None
        self.signal, self.costs = np.zeros(length, complex), np.zeros(2 * length - 1)

    def solve(self, last: np.ndarray, eps: float) -> tuple[np.ndarray, np.ndarray]:
        """The signal and the moments of T, given the moments of the round before."""
        column = real_form.first_column(last)
        column[0] += eps
        costs = toeplitz.Inverse(column).forms
        program = barrier.Program(self.values, self.indices, costs, radius=self.radius)

        if self.end is None:
            point, mu = barrier.cold_start(program)
        else:  # the dual matrix is about 1 / eps where T is small, so adding r eps I to T adds r to mu
            retreat = retreat_for(self.costs, costs)
            powers = self.end.point.powers + retreat * eps / len(costs)
            point, mu = barrier.Point(program, powers, self.end.point.tau), min(self.end.mu + retreat, 1.0)
        for end in barrier.path(program, point, mu, FINEST_GAP):
            signal = end.point.signal()
            if end.within(gap_for(signal - self.signal)):
                break
        self.end, self.signal, self.costs = end, signal, costs
        return signal, end.point.moments()


def gap_for(move: np.ndarray) -> float:
    """The relative duality gap to reach, in a round that changes the signal by `move`, (N,)."""
    return float(np.clip(GAP_PER_MOVE * np.linalg.norm(move) / np.sqrt(len(move)), FINEST_GAP, COARSEST_GAP))


def retreat_for(old_costs: np.ndarray, costs: np.ndarray) -> float:
    """How far a start backs off from the cone's boundary, from 0 to 1, when the atoms' costs change so."""
    return float(np.clip(RETREAT_PER_CHANGE * abs(1 - old_costs / costs).max(), LEAST_RETREAT, 1.0))


def backed_off(end: Iterate, weights: np.ndarray, eps: float, retreat: float) -> Iterate:
    """Part of the way from the last (T, H) to (T + eps I, W), whose product I makes it central."""
    moments = np.r_[end.moments[0] + retreat * eps, end.moments[1:]]
    dual = (1 - retreat) * end.dual.matrix + retreat * weights
    return Iterate(moments, Point(kernels.lift(moments)), Point(dual), end.q)
