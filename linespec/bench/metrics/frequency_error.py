"""The largest frequency error in radians, once true and estimated lines are matched for the least sum."""

from linespec import Estimate, Problem

from ._matching import largest_error

DISPLAY = "largest frequency error (rad)"
BETTER = "lower"


def score(problem: Problem, estimate: Estimate) -> float | None:
    return None if problem.omegas is None else largest_error(problem.omegas, estimate.omegas)
