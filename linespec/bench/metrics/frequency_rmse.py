"""The RMSE of the frequencies in radians, under the best matching to the K strongest estimated lines."""

import numpy as np

from linespec import Estimate, Problem

from ._matching import assigned, strongest

DISPLAY = "frequency RMSE (rad)"
BETTER = "lower"


def score(problem: Problem, estimate: Estimate) -> float | None:
    """A true line that is left without a match counts as an error of pi. The mean is over the axes too."""
    if problem.omegas is None or not problem.omegas.size:
        return None
    squares = assigned(np.mean(strongest(problem.omegas, estimate) ** 2, axis=2))
    unmatched = len(problem.omegas) - len(squares)
    return np.sqrt((squares.sum() + unmatched * np.pi**2) / len(problem.omegas))
