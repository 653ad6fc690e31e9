"""Whether each true line is within half the smallest true spacing of one of the K strongest estimates."""

import numpy as np

from linespec import Estimate, Problem
from linespec.lines import distance

from ._matching import hits, strongest

DISPLAY = "share resolved"
BETTER = "higher"


def score(problem: Problem, estimate: Estimate) -> float | None:
    if problem.omegas is None or len(problem.omegas) < 2:
        return None
    spacing = np.sort(distance(problem.omegas, problem.omegas), axis=1)[:, 1].min()
    return hits(strongest(problem.omegas, estimate), spacing / 2) == len(problem.omegas)
