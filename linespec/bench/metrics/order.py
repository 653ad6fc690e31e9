"""The estimated model order: the number of lines found."""

from linespec import Estimate, Problem

DISPLAY = "lines found"


def score(problem: Problem, estimate: Estimate) -> float | None:
    return len(estimate.omegas)
