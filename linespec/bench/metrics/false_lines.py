"""False alarms: the number of estimated lines, however weak, matched to no true line within half a bin."""

from linespec import Estimate, Problem

from ._matching import half_a_bin, hits, offsets

DISPLAY = "false lines"
BETTER = "lower"


def score(problem: Problem, estimate: Estimate) -> float | None:
    if problem.omegas is None:
        return None
    return len(estimate.omegas) - hits(offsets(problem.omegas, estimate.omegas), half_a_bin(problem))
