"""The miss rate: the share of the true lines that are matched to no estimated line within half a bin."""

from linespec import Estimate, Problem

from ._matching import half_a_bin, hits, offsets

DISPLAY = "share of lines missed"
BETTER = "lower"


def score(problem: Problem, estimate: Estimate) -> float | None:
    if problem.omegas is None or not problem.omegas.size:
        return None
    return 1 - hits(offsets(problem.omegas, estimate.omegas), half_a_bin(problem)) / len(problem.omegas)
